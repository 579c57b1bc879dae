package dev.pulsepool.testkit;

import java.util.List;
import java.util.stream.Stream;

/** A driver together with the server it is tested on. */
public enum JdbcFlavor {
    /** Connector/J on the embedded MariaDB. */
    CONNECTOR_J,
    /** MariaDB's own driver on the embedded MariaDB. */
    MARIADB,
    /** The PostgreSQL driver on the embedded PostgreSQL. */
    POSTGRESQL,
    /** Connector/J on {@link OracleMySql}. Where there is none, asking for its server skips the test. */
    MYSQL,
    /** The PostgreSQL driver through PgBouncer in transaction mode. Where there is none, the test is skipped too. */
    PGBOUNCER;

    /** The flavors that {@code -Dtestkit.flavors=A,B} names; by default all but {@link #PGBOUNCER}. */
    public static List<JdbcFlavor> selected() {
        String names = System.getProperty("testkit.flavors", "");
        return names.isBlank()
                ? List.of(CONNECTOR_J, MARIADB, POSTGRESQL, MYSQL)
                : Stream.of(names.split(",")).map(name -> valueOf(name.strip())).toList();
    }

    /**
     * The flavor for code that runs Connector/J on one server only: on MariaDB, which every machine has, unless
     * {@code testkit.flavors} selects {@link #MYSQL} without {@link #CONNECTOR_J}.
     */
    public static JdbcFlavor connectorJ() {
        List<JdbcFlavor> selected = selected();
        return selected.contains(MYSQL) && !selected.contains(CONNECTOR_J) ? MYSQL : CONNECTOR_J;
    }

    public boolean isPostgres() {
        return this == POSTGRESQL || this == PGBOUNCER;
    }

    /** A URL that has one query parameter or more, so that others can follow an {@code &}. */
    public String url(String host, int port, String database, boolean tls) {
        String address = "://" + host + ":" + port + "/" + database;
        return switch (this) {
            case CONNECTOR_J -> "jdbc:mysql" + address + "?sslMode=" + (tls ? "REQUIRED" : "DISABLED");
            case MYSQL -> CONNECTOR_J.url(host, port, database, tls) + "&allowPublicKeyRetrieval=true";
            case MARIADB -> "jdbc:mariadb" + address + "?sslMode=" + (tls ? "trust" : "disable");
            case POSTGRESQL -> "jdbc:postgresql" + address + "?sslmode=" + (tls ? "require" : "disable");
            // Before 1.21, PgBouncer loses named prepared statements between transactions.
            case PGBOUNCER -> POSTGRESQL.url(host, port, database, tls) + "&prepareThreshold=0";
        };
    }

    public String driverClassName() {
        return switch (this) {
            case CONNECTOR_J, MYSQL -> "com.mysql.cj.jdbc.Driver";
            case MARIADB -> "org.mariadb.jdbc.Driver";
            case POSTGRESQL, PGBOUNCER -> "org.postgresql.Driver";
        };
    }

    /** The server that all tests of this JVM share. It offers TLS and does not demand it. */
    public TestServer server() {
        return switch (this) {
            case CONNECTOR_J, MARIADB -> EmbeddedMariaDb.shared();
            case POSTGRESQL -> EmbeddedPostgres.shared();
            case MYSQL -> OracleMySql.shared();
            case PGBOUNCER -> BouncedPostgres.shared();
        };
    }

    /** Starts a server for the caller alone, who closes it. The options are those of its {@code launch}. */
    public TestServer launchServer(String... options) {
        return switch (this) {
            case CONNECTOR_J, MARIADB -> EmbeddedMariaDb.launch(options);
            case POSTGRESQL -> EmbeddedPostgres.launch(options);
            case MYSQL -> OracleMySql.launch(options);
            case PGBOUNCER -> BouncedPostgres.launch(options);
        };
    }
}
