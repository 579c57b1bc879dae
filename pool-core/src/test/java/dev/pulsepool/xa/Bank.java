package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;

import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/** A database that can take part in global transactions, with the table {@code entry}. */
final class Bank implements AutoCloseable {
    static final String COUNT = "SELECT COUNT(*) FROM entry";

    private static TestServer postgres;

    final Manager manager = new Manager();
    final JdbcFlavor flavor;
    final TestDatabase database;
    private final List<PulseDataSource> pools = new ArrayList<>();

    Bank(JdbcFlavor flavor) throws SQLException {
        this.flavor = flavor;
        database = (flavor.isPostgres() ? postgres() : flavor.server()).createDatabase();
        if (flavor == JdbcFlavor.MYSQL) {
            database.server().execute("GRANT XA_RECOVER_ADMIN ON *.* TO '" + database.user() + "'@'%'");
        }
        try (Connection connection = database.connect(flavor)) {
            execute(connection, "CREATE TABLE entry (id INT PRIMARY KEY)");
        }
    }

    private static synchronized TestServer postgres() {
        if (postgres == null) {
            postgres = JdbcFlavor.POSTGRESQL.launchServer("max_prepared_transactions=20");
            Runtime.getRuntime().addShutdownHook(new Thread(postgres::close));
        }
        return postgres;
    }

    /** Settings are written as {@code key=value}. */
    PulseDataSource pool(String... settings) {
        PulseDataSource.Builder builder = Databases.poolOn(database, flavor)
                .xaEnabled(true)
                .maxSize(2)
                .shutdownTimeout(Duration.ZERO)
                .listener(manager);
        for (String setting : settings) {
            builder.set(setting.split("=", 2)[0], setting.split("=", 2)[1]);
        }
        pools.add(builder.build());
        return pools.get(pools.size() - 1);
    }

    static String insert(int id) {
        return "INSERT INTO entry VALUES (" + id + ")";
    }

    /** As a stranger sees it. */
    int committed() throws SQLException {
        try (Connection connection = database.connect(flavor)) {
            return Integer.parseInt(query(connection, COUNT));
        }
    }

    XAResource recoveryOf(PulseDataSource pool) {
        return manager.recovery.get(pool.name());
    }

    boolean isPrepared(PulseDataSource pool, Xid id) throws XAException {
        return Arrays.stream(recoveryOf(pool).recover(XAResource.TMSTARTRSCAN))
                .anyMatch(found -> Arrays.equals(found.getGlobalTransactionId(), id.getGlobalTransactionId()));
    }

    @Override
    public void close() {
        pools.forEach(PulseDataSource::close);
        database.close();
    }
}
