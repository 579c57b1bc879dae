package dev.pulsepool.spring.settings;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.UnknownKeys;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Judges the spellings that the pool cannot: those of the starter's own keys, and dots, which only Boot minds. */
final class Spellings {

    /** Keys that steer the starter and mean nothing to a pool. */
    private static final List<String> STARTER_KEYS = List.of("enabled", "primary", HikariNames.KEY);

    private static final String INSTANCES = "instances";

    private Spellings() {}

    /** In a variable's name an underscore stands for a dot or a dash. */
    static boolean isStarterKey(String key, char separator) {
        UnaryOperator<String> bare = separator == '.' ? Instances::bare : Key::bare;
        return STARTER_KEYS.stream().map(bare).anyMatch(bare.apply(key)::equals)
                || key.toLowerCase(Locale.ROOT).startsWith(INSTANCES + separator);
    }

    static void rejectIfCloseToStarterKey(String key) {
        STARTER_KEYS.forEach(starterKey -> rejectIfClose(key, starterKey));
        if (key.indexOf('.') != key.lastIndexOf('.')) {
            rejectIfClose(key.substring(0, key.indexOf('.')), INSTANCES);
        }
    }

    private static void rejectIfClose(String key, String starterKey) {
        if (UnknownKeys.resembles(key, starterKey)) {
            throw new PoolConfigurationException(
                    '"' + key + "\" is not a setting; did you mean \"" + starterKey + "\"?");
        }
    }

    /** Whether the key has a dot where the setting has none, which Boot takes for a different key. */
    static boolean hasStrayDot(String key, Setting setting) {
        String own = Instances.bare(setting.key());
        String spelled = Instances.bare(key);
        int letters = own.replace(".", "").length();
        for (int dot = spelled.indexOf('.'); dot >= 0; dot = spelled.indexOf('.', dot + 1)) {
            String before = Key.bare(spelled.substring(0, dot));
            boolean shared = IntStream.range(0, own.length())
                    .anyMatch(i -> own.charAt(i) == '.' && UnknownKeys.resembles(before, own.substring(0, i)));
            // After the whole name, give or take a slip, a dot starts a map's entry or an index.
            if (!shared && before.length() < letters - 2) {
                return true;
            }
        }
        return false;
    }
}
