package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.Position;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** PostgreSQL's position: a place in the write-ahead log of one cluster and its standbys. */
public final class WalPosition implements Position {
    /** What its text begins with. */
    public static final String KIND = "p";

    private static final Pattern PARTS = Pattern.compile("([0-9a-f]{1,16})" + SEPARATOR + "([0-9a-f]{1,16})");

    // Both unsigned.
    private final long cluster;
    private final long lsn;

    WalPosition(long cluster, long lsn) {
        this.cluster = cluster;
        this.lsn = lsn;
    }

    /** Reads what follows the kind in a {@link #text()}. Throws IllegalArgumentException for anything else. */
    public static WalPosition ofText(String parts) {
        Matcher numbers = PARTS.matcher(parts);
        if (!numbers.matches()) {
            throw new IllegalArgumentException("not a place in the log");
        }
        return new WalPosition(
                Long.parseUnsignedLong(numbers.group(1), 16), Long.parseUnsignedLong(numbers.group(2), 16));
    }

    boolean isOfSameCluster(Position other) {
        return other instanceof WalPosition wal && wal.cluster == cluster;
    }

    @Override
    public boolean covers(Position other) {
        return isOfSameCluster(other) && Long.compareUnsigned(lsn, ((WalPosition) other).lsn) >= 0;
    }

    @Override
    public Position plus(Position other) {
        return covers(other) ? this : other;
    }

    @Override
    public int size() {
        return 1;
    }

    @Override
    public String text() {
        return KIND + SEPARATOR + Long.toHexString(cluster) + SEPARATOR + Long.toHexString(lsn);
    }
}
