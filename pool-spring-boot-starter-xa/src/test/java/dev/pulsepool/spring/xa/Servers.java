package dev.pulsepool.spring.xa;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The databases "orders" on MySQL and "ledger" on PostgreSQL, each with the table {@code entry}. */
final class Servers implements AutoCloseable {

    final TestDatabase orders = JdbcFlavor.MYSQL.server().createDatabase();
    private final TestServer postgres = JdbcFlavor.POSTGRESQL.launchServer("max_prepared_transactions=20");
    final TestDatabase ledger = postgres.createDatabase();

    Servers() {
        orders.server().execute("GRANT XA_RECOVER_ADMIN ON *.* TO '" + orders.user() + "'@'%'");
        onBoth("CREATE TABLE entry (id INT PRIMARY KEY)");
    }

    JdbcFlavor flavorOf(TestDatabase database) {
        return database.equals(ledger) ? JdbcFlavor.POSTGRESQL : JdbcFlavor.MYSQL;
    }

    /** Past the pools. */
    JdbcTemplate on(TestDatabase database) {
        return new JdbcTemplate(
                new DriverManagerDataSource(database.url(flavorOf(database)), database.user(), database.password()));
    }

    void onBoth(String sql) {
        on(orders).execute(sql);
        on(ledger).execute(sql);
    }

    List<Integer> entriesIn(TestDatabase database) {
        return on(database).queryForList("SELECT id FROM entry ORDER BY id", Integer.class);
    }

    int preparedBranches() {
        return on(orders).queryForList("XA RECOVER").size()
                + on(ledger).queryForList("SELECT gid FROM pg_prepared_xacts").size();
    }

    /** Leaves a branch that inserts an entry prepared, as a process does that is killed. */
    void prepare(TestDatabase database, BranchId id, int entry) throws SQLException {
        String insert = "INSERT INTO entry VALUES (" + entry + ")";
        List<String> statements = database.equals(ledger)
                ? List.of("BEGIN", insert, "PREPARE TRANSACTION '" + id.onPostgres() + "'")
                : List.of("XA START " + id, insert, "XA END " + id, "XA PREPARE " + id);
        try (Connection connection = database.connect(flavorOf(database));
                Statement statement = connection.createStatement()) {
            for (String sql : statements) {
                statement.execute(sql);
            }
        }
    }

    String[] properties(String name, TestDatabase database) {
        String prefix = "pool.instances." + name;
        return new String[] {
            prefix + ".url=" + database.url(flavorOf(database)),
            prefix + ".username=" + database.user(),
            prefix + ".password=" + database.password()
        };
    }

    @Override
    public void close() {
        postgres.close();
        orders.close();
    }
}
