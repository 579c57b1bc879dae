package dev.pulsepool.testkit;

/** A driver together with the server it is tested on. */
public enum JdbcFlavor {
    /** Connector/J on the embedded MariaDB. */
    CONNECTOR_J,
    /** MariaDB's own driver on the embedded MariaDB. */
    MARIADB,
    /** The PostgreSQL driver on the embedded PostgreSQL. */
    POSTGRESQL,
    /** Connector/J on MySQL in a container. Without Docker, asking for its server skips the test. */
    MYSQL;

    /** A URL that has one query parameter or more, so that others can follow an {@code &}. */
    public String url(String host, int port, String database, boolean tls) {
        String address = "://" + host + ":" + port + "/" + database;
        return switch (this) {
            case CONNECTOR_J -> "jdbc:mysql" + address + "?sslMode=" + (tls ? "REQUIRED" : "DISABLED");
            case MYSQL -> CONNECTOR_J.url(host, port, database, tls) + "&allowPublicKeyRetrieval=true";
            case MARIADB -> "jdbc:mariadb" + address + "?sslMode=" + (tls ? "trust" : "disable");
            case POSTGRESQL -> "jdbc:postgresql" + address + "?sslmode=" + (tls ? "require" : "disable");
        };
    }

    public String driverClassName() {
        return switch (this) {
            case CONNECTOR_J, MYSQL -> "com.mysql.cj.jdbc.Driver";
            case MARIADB -> "org.mariadb.jdbc.Driver";
            case POSTGRESQL -> "org.postgresql.Driver";
        };
    }

    /** The server that all tests of this JVM share. It offers TLS and does not demand it. */
    public TestServer server() {
        return switch (this) {
            case CONNECTOR_J, MARIADB -> EmbeddedMariaDb.shared();
            case POSTGRESQL -> EmbeddedPostgres.shared();
            case MYSQL -> ContainerMySql.shared();
        };
    }

    /** Starts a server for the caller alone, who closes it. */
    public TestServer launchServer() {
        return switch (this) {
            case CONNECTOR_J, MARIADB -> EmbeddedMariaDb.launch();
            case POSTGRESQL -> EmbeddedPostgres.launch();
            case MYSQL -> ContainerMySql.launch();
        };
    }
}
