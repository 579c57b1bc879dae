package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Borrower.Request;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Random;
import java.util.TreeMap;
import org.postgresql.PGConnection;

/** The settings that a random program runs under, for the pool and as their equivalent for the bare driver. */
record Scenario(
        String url,
        boolean severalHosts,
        boolean autoCommit,
        boolean defer,
        String reset,
        Map<String, String> variables,
        boolean defaultsChange) {

    private static final String SERVER_PREPARED = "&useServerPrepStmts=true&cachePrepStmts=true&prepareThreshold=1";

    // Each MySQL driver ignores those of the other.
    private static final List<String> MYSQL_OPTIONS = List.of(
            "&useCursorFetch=true&defaultFetchSize=2",
            "&useCompression=true&readOnlyPropagatesToServer=false",
            "&allowMultiQueries=true&rewriteBatchedStatements=true&useBulkStmts=true",
            "&useLocalSessionState=true&cacheResultSetMetadata=true&cacheServerConfiguration=true");

    static Scenario draw(Random random, Stage stage) {
        String url = stage.database.url(stage.flavor) + (random.nextInt(4) != 0 ? "" : SERVER_PREPARED);
        if (!stage.postgres && random.nextBoolean()) {
            url += MYSQL_OPTIONS.get(random.nextInt(MYSQL_OPTIONS.size()));
        }
        boolean severalHosts = random.nextInt(5) == 0;
        if (severalHosts) {
            // Both are the same address, so that a driver's random choice cannot show.
            String kind = stage.postgres || random.nextBoolean() ? "" : ":loadbalance";
            url = url.replaceFirst("://([^/]+)", kind + "://$1,$1");
        }
        Map<String, String> variables = new TreeMap<>();
        if (random.nextInt(3) == 0) {
            variables.putAll(
                    stage.postgres
                            ? Map.of("lock_timeout", "33s", "app.tenant", "configured")
                            : Map.of("lock_wait_timeout", "33", "group_concat_max_len", "3333"));
        }
        if (!stage.postgres && random.nextInt(6) == 0) {
            variables.put("completion_type", "CHAIN");
        }
        return new Scenario(
                url,
                severalHosts,
                random.nextInt(4) != 0,
                random.nextInt(8) != 0,
                random.nextInt(8) != 0 ? "auto" : "always",
                variables,
                random.nextInt(4) == 0);
    }

    /** A pool of one, or for a crowd two connections that are held only for transactions. */
    PulseDataSource pool(Stage stage, boolean crowded) throws SQLException {
        PulseDataSource.Builder builder = stage.poolOfOne()
                .url(url)
                .autoCommit(autoCommit)
                .sessionDefer(defer)
                .sessionReset(reset);
        variables.forEach(builder::sessionVariable);
        if (crowded) {
            builder.maxSize(2).hold("transaction").connectionTimeout(Duration.ofMinutes(1));
        }
        PulseDataSource pool = builder.build();
        try (Connection first = pool.getConnection();
                Connection second = crowded ? pool.getConnection() : first) {
            warmUp(stage, first);
            warmUp(stage, second);
        }
        return pool;
    }

    Connection bare(Stage stage, Request request) throws SQLException {
        Properties properties = new Properties();
        properties.setProperty("user", stage.database.user());
        properties.setProperty("password", stage.database.password());
        Map<String, String> bySql = new TreeMap<>();
        if (stage.postgres) {
            bySql.putAll(variables);
        } else if (!variables.isEmpty()) {
            // Only so do they outlast the driver's move to another host.
            properties.setProperty("sessionVariables", Pools.assignments(variables));
        }
        Connection bare = DriverManager.getConnection(url, properties);
        warmUp(stage, bare);
        if (request.database() != null) {
            bare.setCatalog(request.database());
        }
        bySql.putAll(request.variables());
        for (Map.Entry<String, String> variable : bySql.entrySet()) {
            execute(bare, "SET " + variable.getKey() + " = " + Pools.literal(variable.getValue()));
        }
        if (!autoCommit) {
            bare.setAutoCommit(false);
        }
        return bare;
    }

    /**
     * PostgreSQL's driver runs a query for the first of each of these calls on a connection. That begins a transaction
     * or fails in one, and later calls do not; a large object's own BEGIN even ignores setReadOnly.
     */
    private static void warmUp(Stage stage, Connection connection) throws SQLException {
        if (stage.postgres) {
            connection.getCatalog();
            connection.unwrap(PGConnection.class).getLargeObjectAPI();
        }
    }
}
