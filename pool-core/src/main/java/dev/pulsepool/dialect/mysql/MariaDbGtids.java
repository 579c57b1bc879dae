package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Position;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** MariaDB's position: the last transaction of each server in each domain. A domain numbers all of its in one row. */
public final class MariaDbGtids implements Position {
    /** What its text begins with. */
    public static final String KIND = "a";

    private static final Pattern GTID = Pattern.compile("([0-9]{1,10})-([0-9]{1,10})-([0-9]{1,20})");

    /** @param number unsigned */
    private record Gtid(long domain, long server, long number) {
        boolean isAtLeast(Gtid other) {
            return domain == other.domain && Long.compareUnsigned(number, other.number) >= 0;
        }

        boolean follows(Gtid other) {
            return server == other.server && isAtLeast(other);
        }
    }

    private final List<Gtid> last;

    private MariaDbGtids(List<Gtid> last) {
        this.last = last;
    }

    /** Reads a list as the server writes it. Throws IllegalArgumentException for anything else. */
    static MariaDbGtids parse(String written) {
        List<Gtid> last = new ArrayList<>();
        for (String entry : written.isBlank() ? new String[0] : written.split(",", -1)) {
            Matcher parts = GTID.matcher(entry.strip());
            if (!parts.matches()) {
                throw new IllegalArgumentException("not a GTID");
            }
            add(
                    last,
                    new Gtid(
                            Long.parseLong(parts.group(1)),
                            Long.parseLong(parts.group(2)),
                            Long.parseUnsignedLong(parts.group(3))));
        }
        return new MariaDbGtids(last);
    }

    /** Reads what follows the kind in a {@link #text()}. */
    public static MariaDbGtids ofText(String parts) {
        return parse(parts.replace(SEPARATOR, ","));
    }

    private static void add(List<Gtid> last, Gtid next) {
        if (last.stream().noneMatch(known -> known.follows(next))) {
            last.removeIf(next::follows);
            last.add(next);
        }
    }

    @Override
    public boolean covers(Position other) {
        return other instanceof MariaDbGtids wanted
                && wanted.last.stream().allMatch(gtid -> last.stream().anyMatch(own -> own.isAtLeast(gtid)));
    }

    /** As {@link #covers}, and by transactions of the same servers. */
    boolean contains(MariaDbGtids other) {
        return other.last.stream().allMatch(gtid -> last.stream().anyMatch(own -> own.follows(gtid)));
    }

    /** The part that is in one of the other's domains, or the part that is not. */
    MariaDbGtids inDomainsOf(MariaDbGtids other, boolean inside) {
        return new MariaDbGtids(last.stream()
                .filter(gtid -> other.last.stream().anyMatch(its -> its.domain == gtid.domain) == inside)
                .toList());
    }

    @Override
    public MariaDbGtids plus(Position other) {
        List<Gtid> both = new ArrayList<>(last);
        ((MariaDbGtids) other).last.forEach(gtid -> add(both, gtid));
        return new MariaDbGtids(both);
    }

    @Override
    public int size() {
        return last.size();
    }

    @Override
    public String text() {
        return last.stream()
                .map(gtid -> SEPARATOR + gtid.domain + "-" + gtid.server + "-" + Long.toUnsignedString(gtid.number))
                .collect(Collectors.joining("", KIND, ""));
    }
}
