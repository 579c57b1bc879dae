package dev.pulsepool.settings.foreign;

import dev.pulsepool.settings.Inherited;
import java.util.Locale;
import java.util.Map;

/** The pools whose settings can be translated. */
@SuppressWarnings("ImmutableEnumChecker") // A table does not change once it is made.
public enum ForeignPool {
    HIKARI("HikariCP", new HikariTable()),
    TOMCAT("Tomcat JDBC", new TomcatTable()),
    DRUID("Druid", new DruidTable()),
    DBCP2("DBCP2", new Dbcp2Table()),
    C3P0("c3p0", new C3p0Table()),
    BONECP("BoneCP", new BoneCpTable());

    private final String label;
    private final Table table;

    ForeignPool(String label, Table table) {
        this.label = label;
        this.table = table;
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
        return table.find(key) != null;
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

    Table table() {
        return table;
    }
}
