package dev.pulsepool.sessions;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;
import javax.sql.DataSource;

/** One configuration for this pool and for HikariCP, which is the control: where it fails, the test is wrong. */
final class Pools {

    interface Check {
        void on(DataSource pool) throws Exception;
    }

    private final TestDatabase database;
    private final Map<String, String> properties = new LinkedHashMap<>();
    private final Map<String, String> variables = new LinkedHashMap<>();
    private String url;
    private String initSql;
    private int size = 1;

    Pools(TestDatabase database, String url) {
        this.database = database;
        this.url = url;
    }

    Pools url(String newUrl) {
        url = newUrl;
        return this;
    }

    Pools property(String name, String value) {
        properties.put(name, value);
        return this;
    }

    /** The control gets it through the MySQL drivers' own property. */
    Pools sessionVariable(String name, String value) {
        variables.put(name, value);
        return this;
    }

    Pools initSql(String sql) {
        initSql = sql;
        return this;
    }

    Pools size(int connections) {
        size = connections;
        return this;
    }

    PulseDataSource.Builder pulse() {
        PulseDataSource.Builder builder = PulseDataSource.builder()
                .url(url)
                .username(database.user())
                .password(database.password())
                .maxSize(size)
                .heartbeatEnabled(false);
        properties.forEach(builder::driverProperty);
        variables.forEach(builder::sessionVariable);
        return initSql == null ? builder : builder.initSql(initSql);
    }

    private HikariDataSource hikari() {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setUsername(database.user());
        config.setPassword(database.password());
        config.setMaximumPoolSize(size);
        config.setConnectionInitSql(initSql);
        properties.forEach(config::addDataSourceProperty);
        if (!variables.isEmpty()) {
            config.addDataSourceProperty("sessionVariables", assignments(variables));
        }
        return new HikariDataSource(config);
    }

    /** The list that follows MySQL's SET. */
    static String assignments(Map<String, String> variables) {
        return variables.entrySet().stream()
                .map(variable -> variable.getKey() + "=" + literal(variable.getValue()))
                .collect(Collectors.joining(","));
    }

    /** MySQL takes no string for a numeric variable. */
    static String literal(String value) {
        return value.matches("-?\\d+(\\.\\d+)?") ? value : "'" + value.replace("'", "''") + "'";
    }

    void onBoth(Check check) throws Exception {
        onControl(check);
        onPulse(check);
    }

    void onControl(Check check) {
        try (HikariDataSource control = hikari()) {
            check.on(control);
        } catch (Exception | AssertionError e) {
            throw new AssertionError("The control fails on " + url + ": " + e, e);
        }
    }

    void onPulse(Check check) throws Exception {
        try (PulseDataSource pool = pulse().build()) {
            check.on(pool);
        }
    }
}
