package dev.pulsepool.settings;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Tells a typing mistake from a key that belongs to the application. Never repeats a value: it could be a secret. */
public final class UnknownKeys {
    /** From this length on, two slips still leave a key recognisable. */
    private static final int LONG_KEY = 8;

    private static final Map<String, Setting> IN_OTHER_POOLS = Map.ofEntries(
            Map.entry("jdbcurl", Setting.URL),
            Map.entry("user", Setting.USERNAME),
            Map.entry("poolname", Setting.NAME),
            Map.entry("maximumpoolsize", Setting.MAX_SIZE),
            Map.entry("maxpoolsize", Setting.MAX_SIZE),
            Map.entry("maxactive", Setting.MAX_SIZE),
            Map.entry("maxtotal", Setting.MAX_SIZE),
            Map.entry("minimumidle", Setting.MIN_IDLE),
            Map.entry("minsize", Setting.MIN_IDLE),
            Map.entry("maxwait", Setting.CONNECTION_TIMEOUT),
            Map.entry("connectiontestquery", Setting.VALIDATION_QUERY),
            Map.entry("connectioninitsql", Setting.INIT_SQL),
            Map.entry("transactionisolation", Setting.ISOLATION),
            Map.entry("leakdetectionthreshold", Setting.LEAK_SUSPECT_TIMEOUT));

    private UnknownKeys() {}

    static void report(String spelling, List<String> problems, List<String> warnings) {
        String unknown = '"' + Echo.key(spelling) + "\" is not a setting";
        Setting nearest = nearest(spelling);
        if (nearest != null) {
            problems.add(unknown + "; did you mean \"" + nearest.key() + "\"?");
        } else {
            warnings.add(unknown + " and has no effect on the pool" + hint(spelling));
        }
    }

    /** The setting that a key is close to or stands for in another pool, or null. */
    static @Nullable Setting meant(String spelling) {
        Setting nearest = nearest(spelling);
        return nearest != null ? nearest : IN_OTHER_POOLS.get(Key.bare(spelling));
    }

    private static String hint(String spelling) {
        Setting counterpart = IN_OTHER_POOLS.get(Key.bare(spelling));
        if (counterpart != null) {
            return "; see \"" + counterpart.key() + '"';
        }
        String group = Key.bare(beforeFirstDot(spelling));
        List<String> siblings = Arrays.stream(Setting.values())
                .map(Setting::key)
                .filter(key ->
                        key.contains(".") && Key.bare(beforeFirstDot(key)).equals(group))
                .toList();
        return siblings.isEmpty()
                ? "; remove it unless something else reads it"
                : "; see " + String.join(", ", siblings);
    }

    private static String beforeFirstDot(String key) {
        int dot = key.indexOf('.');
        return dot < 0 ? key : key.substring(0, dot);
    }

    /** Whether the spelling is a slip or two away from a key that is not a {@link Setting}. */
    public static boolean resembles(String spelling, String key) {
        String real = Key.bare(key);
        return distance(Key.bare(spelling), real) <= slipsAllowed(real);
    }

    private static int slipsAllowed(String real) {
        return real.length() < LONG_KEY ? 1 : 2;
    }

    /** The setting that an unknown key most likely means, or null if it is close to none. */
    public static @Nullable Setting nearest(String spelling) {
        Key withoutPrefix = spelling.startsWith("pool.") ? Key.parse(spelling.substring("pool.".length())) : null;
        if (withoutPrefix != null) {
            return withoutPrefix.setting();
        }
        Setting nearest = null;
        int fewest = Integer.MAX_VALUE;
        for (Setting setting : Setting.values()) {
            String real = Key.bare(setting.key());
            int slips = slips(spelling, setting, real);
            if (slips < fewest && slips <= slipsAllowed(real)) {
                nearest = setting;
                fewest = slips;
            }
        }
        return nearest;
    }

    /** An index, or the entry name after a map's key, does not count as a slip. */
    private static int slips(String spelling, Setting setting, String real) {
        boolean hasParts = setting.type() == SettingType.MAP || setting.type().isList();
        int fewest = distance(Key.bare(spelling), real);
        for (int i = 0; i < Math.min(spelling.length(), Key.LONGEST_OWNER); i++) {
            char c = spelling.charAt(i);
            if (hasParts ? Key.startsPart(c) : c == '[') {
                fewest = Math.min(fewest, distance(Key.bare(spelling.substring(0, i)), real));
            }
        }
        return fewest;
    }

    /** Insertions, deletions, replacements and swaps of neighbours; exact only for texts of similar length. */
    private static int distance(String a, String b) {
        if (Math.abs(a.length() - b.length()) > 2) {
            return Integer.MAX_VALUE;
        }
        int[][] cost = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                cost[i][j] = i == 0 || j == 0 ? i + j : cheapestStep(cost, a, i, b, j);
            }
        }
        return cost[a.length()][b.length()];
    }

    private static int cheapestStep(int[][] cost, String a, int i, String b, int j) {
        int replace = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        int cheapest = Math.min(replace, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        boolean swapped = i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1);
        return swapped ? Math.min(cheapest, cost[i - 2][j - 2] + 1) : cheapest;
    }
}
