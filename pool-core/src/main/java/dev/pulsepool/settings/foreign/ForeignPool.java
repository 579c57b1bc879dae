package dev.pulsepool.settings.foreign;

import dev.pulsepool.settings.Inherited;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The pools whose settings can be translated. */
@SuppressWarnings("ImmutableEnumChecker") // A table does not change once it is made.
public enum ForeignPool {
    HIKARI("HikariCP"),
    TOMCAT("Tomcat JDBC"),
    DRUID("Druid"),
    DBCP2("DBCP2"),
    C3P0("c3p0"),
    BONECP("BoneCP");

    private final String label;
    // Made on first use, since a start needs one at most. Guarded by this.
    private @Nullable Table table;

    ForeignPool(String label) {
        this.label = label;
    }

    /** The pool's name as its makers write it. */
    public String label() {
        return label;
    }

    /** The word that its keys stand under, as in {@code spring.datasource.hikari}. */
    public String prefix() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Whether this pool has such a key, in any spelling. */
    public boolean knows(String key) {
        return table().find(key) != null;
    }

    /** What an application had with this pool when it set nothing. */
    public Inherited defaults() {
        return translate("", Map.of());
    }

    /**
     * Translates this pool's settings, as Spring Boot would have bound them.
     *
     * @param prefix what the keys stood under, with its final dot, or empty; only for messages
     * @param keys values by key without that prefix, in any spelling
     * @throws dev.pulsepool.PoolConfigurationException if a value cannot be read
     */
    public Inherited translate(String prefix, Map<String, ?> keys) {
        return new Translation(this, Binding.BOOT, prefix, keys).run();
    }

    /** Like {@link #translate}, for settings that the pool read by itself. */
    public Inherited translateFile(String prefix, Map<String, ?> keys) {
        return new Translation(this, Binding.FILE, prefix, keys).run();
    }

    synchronized Table table() {
        if (table == null) {
            table = switch (this) {
                case HIKARI -> new HikariTable();
                case TOMCAT -> new TomcatTable();
                case DRUID -> new DruidTable();
                case DBCP2 -> new Dbcp2Table();
                case C3P0 -> new C3p0Table();
                case BONECP -> new BoneCpTable();
            };
        }
        return table;
    }
}
