package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** What random programs work on: tables in two places, procedures, and the server's defaults. */
final class Playground implements AutoCloseable {

    final String home;
    final String away;
    private final boolean postgres;
    private final Connection observer;
    private final Connection admin;
    private final String changeDefaults;
    private final String restoreDefaults;
    private boolean defaultsChanged;

    Playground(Stage stage) throws SQLException {
        postgres = stage.postgres;
        observer = stage.observer;
        home = postgres ? "public" : stage.database.name();
        away = stage.secondPlace();
        for (String place : List.of(home, away)) {
            execute(
                    observer,
                    "DROP TABLE " + place + ".t",
                    "CREATE TABLE " + place + ".t (id INT PRIMARY KEY, v VARCHAR(50))");
        }
        execute(observer, "CREATE TABLE lobs (b " + (postgres ? "OID" : "BLOB") + ")");
        execute(observer, SessionSql.procedures(postgres).toArray(String[]::new));

        // Neither of these changes what a program writes.
        if (postgres) {
            String role = "ALTER ROLE " + stage.database.user();
            changeDefaults =
                    role + " SET default_transaction_isolation = 'repeatable read'; " + role + " SET work_mem = '5MB'";
            restoreDefaults = role + " RESET ALL";
        } else {
            String set = "SET GLOBAL transaction_isolation = '%s', GLOBAL div_precision_increment = %s";
            changeDefaults = set.formatted("READ-COMMITTED", 6);
            restoreDefaults = set.formatted(
                    query(observer, "SELECT @@GLOBAL.transaction_isolation"),
                    query(observer, "SELECT @@GLOBAL.div_precision_increment"));
        }
        admin = stage.database.server().adminConnection();
    }

    void changeDefaults() throws SQLException {
        defaultsChanged = true;
        execute(admin, changeDefaults);
    }

    void restoreDefaults() throws SQLException {
        if (defaultsChanged) {
            execute(admin, restoreDefaults);
            defaultsChanged = false;
        }
    }

    void restoreRows() throws SQLException {
        observer.setAutoCommit(false);
        for (String place : List.of(home, away)) {
            execute(observer, "DELETE FROM " + place + ".t", "INSERT INTO " + place + ".t VALUES (1, 'first')");
        }
        if (postgres) {
            execute(observer, "SELECT lo_unlink(oid) FROM pg_largeobject_metadata");
        }
        String blob = postgres ? "lo_from_bytea(0, 'first')" : "'first'";
        execute(observer, "DELETE FROM lobs", "INSERT INTO lobs VALUES (" + blob + ")");
        observer.setAutoCommit(true);
    }

    String committed() throws SQLException {
        String rows = postgres ? "string_agg(id || v, ',' ORDER BY id)" : "GROUP_CONCAT(id, v ORDER BY id)";
        String blobs = postgres
                ? "(SELECT lo_get(b) FROM lobs), (SELECT COUNT(*) FROM pg_largeobject_metadata)"
                : "(SELECT HEX(b) FROM lobs)";
        return query(
                observer,
                "SELECT CONCAT_WS(' | ', (SELECT %s FROM %s.t), (SELECT %s FROM %s.t), %s)"
                        .formatted(rows, home, rows, away, blobs));
    }

    @Override
    public void close() throws SQLException {
        try (admin) {
            restoreDefaults();
        }
    }
}
