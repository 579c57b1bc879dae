package dev.pulsepool.settings;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a key as the user spelled it points to.
 *
 * @param part the name of a map entry or the index of a list element; null for the whole setting
 */
public record Key(Setting setting, @Nullable String part) {
    /** No key is this long without its part, so a search for where that begins can stop here. */
    public static final int LONGEST_OWNER = 128;

    private static final Pattern INDEX = Pattern.compile("\\d{1,6}");

    // Written out, since on Java 17 a record's generated equals keeps its class loader from being collected.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Key key && setting == key.setting && Objects.equals(part, key.part);
    }

    @Override
    public int hashCode() {
        return Objects.hash(setting, part);
    }

    @Override
    public String toString() {
        return canonical();
    }

    /** The form in which all spellings of a key are equal. */
    public static String bare(String spelling) {
        return spelling.strip()
                .replace("-", "")
                .replace("_", "")
                .replace(".", "")
                .toLowerCase(Locale.ROOT);
    }

    public static @Nullable Key parse(String spelling) {
        String key = spelling.strip();
        Setting whole = Setting.find(key);
        if (whole != null) {
            return new Key(whole, null);
        }
        for (int i = 0; i < Math.min(key.length(), LONGEST_OWNER); i++) {
            Setting owner = startsPart(key.charAt(i)) ? Setting.find(key.substring(0, i)) : null;
            if (owner != null) {
                return partOf(owner, key.substring(key.charAt(i) == '.' ? i + 1 : i));
            }
        }
        return null;
    }

    static boolean startsPart(char c) {
        return c == '.' || c == '[';
    }

    private static @Nullable Key partOf(Setting owner, String rest) {
        int close = rest.indexOf(']');
        if (owner == Setting.REPLICAS && rest.startsWith("[") && close > 0) {
            return new Key(owner, rest.substring(1, close) + rest.substring(close + 1));
        }
        String part = rest.startsWith("[") && rest.endsWith("]") ? rest.substring(1, rest.length() - 1) : rest;
        if (owner.type() == SettingType.MAP) {
            return new Key(owner, part);
        }
        boolean element = owner.type().isList() && INDEX.matcher(part).matches();
        return element ? new Key(owner, Integer.valueOf(part).toString()) : null;
    }

    /** Hands over each entry of a map and each element of a list, or else the typed value itself. */
    static void forEachPart(Setting setting, Object value, BiConsumer<Key, Object> action) {
        if (value instanceof Map<?, ?> entries) {
            entries.forEach((name, entry) -> action.accept(new Key(setting, name.toString()), entry));
        } else if (value instanceof List<?> elements) {
            for (int i = 0; i < elements.size(); i++) {
                action.accept(new Key(setting, Integer.toString(i)), elements.get(i));
            }
        } else {
            action.accept(new Key(setting, null), value);
        }
    }

    /** The spelling of the manual. */
    String canonical() {
        if (part == null) {
            return setting.key();
        }
        return setting.key() + (setting.type().isList() ? "[" + part + "]" : "." + part);
    }
}
