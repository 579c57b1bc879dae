package dev.pulsepool.generator;

import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import java.util.Locale;
import java.util.regex.Pattern;

/** How one setting appears in Java source. */
record Property(Setting setting) {
    private static final Pattern WORD_START = Pattern.compile("(?:^|[-.])(\\w)");

    static String capitalized(String key) {
        return WORD_START.matcher(key).replaceAll(start -> start.group(1).toUpperCase(Locale.ROOT));
    }

    static String camel(String key) {
        return key.charAt(0) + capitalized(key).substring(1);
    }

    String name() {
        return camel(setting.key());
    }

    String constant() {
        return "Setting." + setting.name();
    }

    /** What precedes the dot in the key; empty without one. */
    String group() {
        return setting.key().substring(0, Math.max(0, setting.key().indexOf('.')));
    }

    boolean is(SettingType type) {
        return setting.type() == type;
    }

    boolean optional() {
        return setting.defaultValue() == null;
    }

    String boxedType() {
        return SourceFile.simpleNames(setting.type().javaType());
    }

    /** The type of a value that is present. */
    String plainType() {
        return switch (boxedType()) {
            case "Integer" -> "int";
            case "Boolean" -> "boolean";
            default -> boxedType();
        };
    }

    String type() {
        return optional() ? "@Nullable " + boxedType() : plainType();
    }

    /** The description, default and range, followed by the given block tags. */
    String javadoc(String... tags) {
        StringBuilder doc = new StringBuilder("/**\n * " + escape(setting.description()) + "\n *\n");
        doc.append(" * <p>Key: {@code %s}. Default: %s. Allowed: %s.\n"
                .formatted(setting.key(), escape(setting.defaultText()), escape(setting.allowed())));
        if (tags.length > 0) {
            doc.append(" *\n * ").append(String.join("\n * ", tags)).append('\n');
        }
        return doc.append(" */\n").toString();
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("@", "&#64;")
                .replace("*/", "*&#47;");
    }
}
