package dev.pulsepool.dropin;

import com.alibaba.druid.pool.DruidDataSource;
import com.alibaba.druid.wall.WallConfig;
import com.alibaba.druid.wall.WallFilter;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.foreign.ForeignPool;
import dev.pulsepool.testkit.NoopDriver;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import javax.sql.DataSource;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** Gives the same keys to Druid and to this pool, over a driver that sends nothing, and sees what each blocks. */
final class WallPools {

    private WallPools() {}

    static Inherited translate(String dialect, Map<String, String> keys) {
        Map<String, String> all = new HashMap<>(keys);
        // Only tells the translation the kind of server: the pool's own url replaces it.
        all.put("url", "jdbc:" + dialect + ":");
        return ForeignPool.DRUID.translate("", all);
    }

    static Set<String> blockedHere(String dialect, Map<String, String> keys) throws SQLException {
        try (PulseDataSource pool = PulseDataSource.builder()
                .set(Inherited.KEY, translate(dialect, keys))
                .url(NoopDriver.URL)
                .driverClassName(NoopDriver.class.getName())
                .dialect(dialect)
                // It only reports, and parsing would take most of the test's time.
                .sqlGuardUnparsable("off")
                .build()) {
            return blocked(pool, dialect, "sql.guard.", () -> {});
        }
    }

    /** Makes and binds the beans in the order of Druid's starter. */
    static Set<String> blockedByDruid(String dialect, Map<String, String> keys) throws SQLException {
        Map<String, String> prefixed = new HashMap<>();
        keys.forEach((key, value) -> prefixed.put("druid." + key, value));
        Binder binder = new Binder(new MapConfigurationPropertySource(prefixed));
        try (DruidDataSource pool = new DruidDataSource()) {
            if (!keys.getOrDefault("filter.wall.enabled", "false").equals("false")) {
                WallConfig config = new WallConfig();
                binder.bind("druid.filter.wall.config", Bindable.ofInstance(config));
                WallFilter wall = new WallFilter();
                wall.setConfig(config);
                binder.bind("druid.filter.wall", Bindable.ofInstance(wall));
                pool.getProxyFilters().add(wall);
            }
            binder.bind("druid", Bindable.ofInstance(pool));
            pool.setUrl(NoopDriver.URL);
            pool.setDriver(new NoopDriver());
            pool.setDbType(dialect);
            pool.setTestWhileIdle(false);
            // The wall remembers verdicts by shape, so one probe would decide another.
            return blocked(
                    pool,
                    dialect,
                    "sql injection violation",
                    () -> pool.getProxyFilters().forEach(filter -> {
                        if (filter instanceof WallFilter wall) {
                            wall.clearProviderCache();
                        }
                    }));
        }
    }

    private static Set<String> blocked(DataSource pool, String dialect, String refusal, Runnable forget)
            throws SQLException {
        Set<String> blocked = new TreeSet<>();
        try (Connection connection = pool.getConnection()) {
            for (String sql : WallProbes.of(dialect)) {
                forget.run();
                try {
                    connection.prepareStatement(sql).close();
                } catch (SQLException e) {
                    if (!e.getMessage().contains(refusal)) {
                        throw e;
                    }
                    blocked.add(sql);
                }
            }
        }
        return blocked;
    }
}
