package dev.pulsepool.testkit;

import java.util.Map;
import java.util.stream.Collectors;

/** A real PgBouncer in transaction mode before one database. Without the program, asking for one skips the test. */
public final class PgBouncer implements AutoCloseable {
    private final PgBouncerProcess process;
    private final String database;

    private PgBouncer(PgBouncerProcess process, String database) {
        this.process = process;
        this.database = database;
    }

    /** Settings are lines of the {@code [pgbouncer]} section, such as {@code default_pool_size=1}. */
    public static PgBouncer before(TestDatabase database, String... settings) {
        return before(database, Map.of(), settings);
    }

    /** The options go, quoted, into the database's line: {@code connect_query}, for example. */
    public static PgBouncer before(TestDatabase database, Map<String, String> databaseOptions, String... settings) {
        TestServer server = database.server() instanceof BouncedPostgres bounced ? bounced.direct() : database.server();
        String options = databaseOptions.entrySet().stream()
                .map(option -> option.getKey() + "='" + option.getValue().replace("'", "''") + "'")
                .collect(Collectors.joining(" "));
        if (!(server instanceof EmbeddedPostgres postgres)) {
            throw new IllegalArgumentException("PgBouncer can only stand before PostgreSQL");
        }
        PgBouncerProcess process = new PgBouncerProcess(
                postgres,
                Loopback.freePort(),
                database.name(),
                options,
                Map.of(database.user(), database.password()),
                settings);
        Runtime.getRuntime().addShutdownHook(new Thread(process::close, "pgbouncer-exit"));
        process.start();
        return new PgBouncer(process, database.name());
    }

    public int port() {
        return process.port();
    }

    /** The database's URL through PgBouncer, without TLS. More parameters can follow an {@code &}. */
    public String url() {
        return JdbcFlavor.PGBOUNCER.url(Loopback.HOST, port(), database, false);
    }

    @Override
    public void close() {
        process.close();
    }
}
