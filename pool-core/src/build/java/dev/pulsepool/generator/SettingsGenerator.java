package dev.pulsepool.generator;

import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Writes the typed accessors, the bean properties and the builder methods for every {@link Setting}. */
public final class SettingsGenerator {
    private static final List<Property> PROPERTIES =
            Arrays.stream(Setting.values()).map(Property::new).toList();
    private static final String IMPORTS = """
            import java.time.Duration;
            import java.util.List;
            import java.util.Map;
            import org.jspecify.annotations.Nullable;
            """;
    private static final String RETURNS_BUILDER = "@return this builder";

    private SettingsGenerator() {}

    /** Takes the root directory of the generated sources. */
    public static void main(String[] args) throws IOException {
        Path root = Path.of(args[0]);
        accessors().writeUnder(root);
        bean().writeUnder(root);
        builder().writeUnder(root);
    }

    private static SourceFile accessors() {
        SourceFile file = new SourceFile(SettingsGenerator.class, "dev.pulsepool.settings", "SettingAccessors");
        file.add(0, IMPORTS);
        file.add(0, "/** One typed accessor for each setting. */\nabstract class SettingAccessors {");
        StringBuilder fields = new StringBuilder();
        StringBuilder assignments = new StringBuilder();
        for (Property p : PROPERTIES) {
            fields.append("private final %s %s;\n".formatted(p.type(), p.name()));
            assignments.append("    this.%s = (%s) values.get(%s);\n".formatted(p.name(), p.boxedType(), p.constant()));
        }
        file.add(1, fields.toString());
        file.add(
                1,
                "@SuppressWarnings(\"unchecked\")\nSettingAccessors(Map<Setting, Object> values) {\n" + assignments
                        + "}");
        for (Property p : PROPERTIES) {
            file.add(1, p.javadoc() + method(p.type() + " " + p.name() + "()", "return " + p.name() + ";"));
        }
        file.add(0, "}");
        return file;
    }

    private static SourceFile bean() {
        SourceFile file = new SourceFile(SettingsGenerator.class, "dev.pulsepool", "SettingProperties");
        file.add(0, "import dev.pulsepool.settings.Setting;\n" + IMPORTS);
        file.add(0, """
                /** Every setting as a JavaBean property. */
                @SuppressWarnings("unchecked")
                abstract class SettingProperties {
                    abstract void write(Setting setting, @Nullable Object value);

                    abstract @Nullable Object read(Setting setting);
                """);
        PROPERTIES.forEach(p -> addProperty(file, 1, p, p.setting().key()));
        PROPERTIES.stream()
                .map(Property::group)
                .filter(group -> !group.isEmpty())
                .distinct()
                .forEach(group -> addView(file, group));
        file.add(0, "}");
        return file;
    }

    /** A binder reaches a dotted key only through a nested bean, and expects the same one from every call. */
    private static void addView(SourceFile file, String group) {
        file.add(1, """
                private final %1$sProperties %2$sProperties = new %1$sProperties();

                /**
                 * The {@code %3$s.*} settings as a nested bean, for configuration binders.
                 *
                 * @return a view that reads and writes this data source
                 */
                public %1$sProperties get%1$s() {
                    return %2$sProperties;
                }

                /** The {@code %3$s.*} settings. */
                public final class %1$sProperties {
                    private %1$sProperties() {}
                """.formatted(Property.capitalized(group), Property.camel(group), group));
        PROPERTIES.stream()
                .filter(p -> p.group().equals(group))
                .forEach(p -> addProperty(file, 2, p, p.setting().key().substring(group.length() + 1)));
        file.add(1, "}");
    }

    private static void addProperty(SourceFile file, int depth, Property p, String key) {
        String name = Property.capitalized(key);
        // Isolation is text here, so that a binder can pass READ_COMMITTED as well as 2.
        boolean named = p.is(SettingType.ISOLATION);
        String type = named ? "@Nullable String" : p.type();
        String read = named
                ? "Object level = read(%1$s);\nreturn level == null ? null : %1$s.format(level);"
                        .formatted(p.constant())
                : "return (%s) read(%s);".formatted(p.boxedType(), p.constant());
        String getter = (type.equals("boolean") ? "is" : "get") + name;
        file.add(
                depth,
                p.javadoc("@return the value that was set, or the default") + method(type + " " + getter + "()", read));
        file.add(
                depth,
                p.javadoc("@param value the new value")
                        + method("void set%s(%s value)".formatted(name, type), "write(" + p.constant() + ", value);"));
    }

    private static SourceFile builder() {
        SourceFile file = new SourceFile(SettingsGenerator.class, "dev.pulsepool", "SettingsBuilder");
        file.add(0, "import dev.pulsepool.settings.Setting;\nimport dev.pulsepool.settings.SettingValues;\n" + IMPORTS);
        file.add(0, """
                /** One fluent method for each setting. Values are checked together when the pool is built. */
                abstract class SettingsBuilder<B> {
                    final SettingValues values = new SettingValues();

                    abstract B self();

                    /**
                     * Sets any setting by its key.
                     *
                     * @param key the key in kebab, camel or snake spelling
                     * @param value text or a typed value; null brings the default back
                     * @return this builder
                     */
                    public B set(String key, @Nullable Object value) {
                        values.put(key, value);
                        return self();
                    }
                """);
        PROPERTIES.forEach(p -> addBuilderMethods(file, p));
        file.add(0, "}");
        return file;
    }

    private static void addBuilderMethods(SourceFile file, Property p) {
        if (p.setting() == Setting.REPLICAS) {
            addReplicaMethods(file);
            return;
        }
        switch (p.setting().type()) {
            case MAP -> addEntryMethods(file, p);
            case STATEMENTS, SQL_STATES, NAMES -> {
                addBuilderMethod(file, p, "String...", "the elements, each taken whole");
                addBuilderMethod(file, p, p.type(), "the elements, each taken whole");
            }
            case INTEGERS -> {
                addBuilderMethod(file, p, "int...", "the elements");
                addBuilderMethod(file, p, p.type(), "the elements");
            }
            case ISOLATION -> {
                addBuilderMethod(file, p, "int", "a {@code TRANSACTION_} constant of {@link java.sql.Connection}");
                addBuilderMethod(file, p, "@Nullable String", "the name of the level");
            }
            case INTEGER -> addBuilderMethod(file, p, "int", "the new value");
            default -> addBuilderMethod(file, p, p.type(), "the new value");
        }
    }

    private static void addBuilderMethod(SourceFile file, Property p, String type, String meaning) {
        file.add(
                1,
                p.javadoc("@param value " + meaning, RETURNS_BUILDER)
                        + method(
                                "B %s(%s value)".formatted(p.name(), type),
                                "values.put(" + p.constant() + ", value);\nreturn self();"));
    }

    private static void addEntryMethods(SourceFile file, Property p) {
        String singular = p.name().replaceFirst("ies$", "y").replaceFirst("s$", "");
        file.add(
                1,
                p.javadoc("@param name the entry to add or replace", "@param value its value", RETURNS_BUILDER)
                        + method(
                                "B " + singular + "(String name, Object value)",
                                "return set(\"" + p.setting().key() + "[\" + name + \"]\", value);"));
        file.add(
                1,
                p.javadoc("@param entries added to those given so far", RETURNS_BUILDER)
                        + method(
                                "B " + p.name() + "(Map<String, ?> entries)",
                                "entries.forEach(this::" + singular + ");\nreturn self();"));
    }

    private static void addReplicaMethods(SourceFile file) {
        file.add(1, """
                /**
                 * Adds a replica that serves read-only transactions, with the pool's settings.
                 *
                 * @param name a letter, then letters, digits, dashes and underscores
                 * @param url its JDBC URL
                 * @return this builder
                 */
                public B replica(String name, String url) {
                    return replica(name, Map.of("url", url));
                }

                /**
                 * Adds a replica that serves read-only transactions, or adds to the settings of one.
                 *
                 * @param name a letter, then letters, digits, dashes and underscores
                 * @param settings by key: {@code url}, {@code weight} and whatever differs from the pool's
                 * @return this builder
                 */
                public B replica(String name, Map<String, ?> settings) {
                    set("replicas." + name, Map.of());
                    settings.forEach((key, value) -> set("replicas." + name + "." + key, value));
                    return self();
                }
                """);
    }

    private static String method(String signature, String body) {
        return "public " + signature + " {\n" + body.indent(4) + "}";
    }
}
