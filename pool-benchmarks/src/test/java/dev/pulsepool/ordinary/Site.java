package dev.pulsepool.ordinary;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/** A new database with a plain account, which a program prepares past the pool. */
final class Site implements AutoCloseable {
    private final JdbcFlavor flavor;
    private final TestDatabase database;
    private final List<String> extraDatabases = new ArrayList<>();

    Site(JdbcFlavor flavor) {
        this.flavor = flavor;
        database = flavor.server().createDatabase();
    }

    JdbcFlavor flavor() {
        return flavor;
    }

    TestDatabase database() {
        return database;
    }

    /** Picks what suits the server; MariaDB counts as MySQL. */
    <T> T either(T mysql, T postgres) {
        return flavor.isPostgres() ? postgres : mysql;
    }

    boolean usesConnectorJ() {
        return !flavor.isPostgres() && flavor != JdbcFlavor.MARIADB;
    }

    boolean isMariaDb() {
        return flavor == JdbcFlavor.CONNECTOR_J || flavor == JdbcFlavor.MARIADB;
    }

    /** The set-up in which {@code prepareCall} reaches a procedure, at a cost that can be counted. */
    Setup forCalls() {
        if (flavor == JdbcFlavor.MARIADB) {
            // It would send the execution without waiting for the preparation, which counts as one trip or two.
            return Setup.PLAIN.withUrlOptions("disablePipeline=true");
        }
        return either(Setup.PLAIN, Setup.PLAIN.withUrlOptions("escapeSyntaxCallMode=call"));
    }

    /** The definition of a primary key that the server fills. */
    String generatedKey() {
        return either("INT AUTO_INCREMENT PRIMARY KEY", "SERIAL PRIMARY KEY");
    }

    void execute(String... statements) throws SQLException {
        try (Connection connection = database.connect(flavor);
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        }
    }

    /** Creates the procedure {@code twice(IN n, OUT doubled)}. */
    void createTwice() throws SQLException {
        execute(either(
                "CREATE PROCEDURE twice(IN n INT, OUT doubled INT) SET doubled = 2 * n",
                "CREATE PROCEDURE twice(IN n INT, OUT doubled INT) LANGUAGE sql AS 'SELECT 2 * n'"));
    }

    /** Creates an empty schema, which on MySQL is a database, and returns its full name. */
    String createSchema(String suffix) throws SQLException {
        String name = database.name() + "_" + suffix;
        if (flavor.isPostgres()) {
            execute("CREATE SCHEMA " + name);
        } else {
            extraDatabases.add(name);
            database.server()
                    .execute("CREATE DATABASE " + name, "GRANT ALL ON " + name + ".* TO '" + database.user() + "'@'%'");
        }
        return name;
    }

    @Override
    public void close() {
        database.close();
        extraDatabases.forEach(name -> database.server().execute("DROP DATABASE IF EXISTS " + name));
    }
}
