package dev.pulsepool.benchmarks.support;

import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import javax.sql.DataSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** What a Spring application does with a pool, one statement at a time. */
public final class UnitsOfWork {
    private static final long MIX_SEED = 1;

    private final JdbcTemplate jdbc;
    private final TransactionTemplate plain;
    private final TransactionTemplate readOnly;
    private final TransactionTemplate serializable;

    public UnitsOfWork(DataSource pool) {
        jdbc = new JdbcTemplate(pool);
        DataSourceTransactionManager transactions = new DataSourceTransactionManager(pool);
        plain = new TransactionTemplate(transactions);
        readOnly = new TransactionTemplate(transactions);
        readOnly.setReadOnly(true);
        serializable = new TransactionTemplate(transactions);
        serializable.setIsolationLevel(TransactionDefinition.ISOLATION_SERIALIZABLE);
    }

    public static void createTable(TestDatabase database) throws SQLException {
        try (Connection connection = Servers.connect(database)) {
            Sql.execute(
                    connection,
                    "CREATE TABLE counters (id INT PRIMARY KEY, n BIGINT)",
                    "INSERT INTO counters VALUES (1, 0)");
        }
    }

    /** One that only reads, since a pool with auto-commit off would roll a write back. */
    public static void createProcedure(TestDatabase database) throws SQLException {
        String body = Servers.flavorOf(database.server()).isPostgres()
                ? "LANGUAGE SQL AS 'SELECT n FROM counters WHERE id = wanted'"
                : "BEGIN DECLARE seen BIGINT; SELECT n INTO seen FROM counters WHERE id = wanted; END";
        try (Connection connection = Servers.connect(database)) {
            Sql.execute(connection, "CREATE PROCEDURE peek(wanted INT) " + body);
        }
    }

    public void call() {
        jdbc.update("CALL peek(?)", 1);
    }

    public void query() {
        jdbc.queryForObject("SELECT n FROM counters WHERE id = ?", Long.class, 1);
    }

    public void write() {
        plain.executeWithoutResult(status -> jdbc.update("UPDATE counters SET n = n + 1 WHERE id = ?", 1));
    }

    public void readOnly() {
        readOnly.executeWithoutResult(status -> query());
    }

    public void isolated() {
        serializable.executeWithoutResult(status -> query());
    }

    public void empty() {
        plain.executeWithoutResult(status -> {});
    }

    /** 20% queries, 30% write and 50% read-only transactions, in the same random order for every pool. */
    public List<Runnable> mix(int units) {
        List<Runnable> mix = new ArrayList<>();
        mix.addAll(Collections.<Runnable>nCopies(units / 5, this::query));
        mix.addAll(Collections.<Runnable>nCopies(units * 3 / 10, this::write));
        mix.addAll(Collections.<Runnable>nCopies(units / 2, this::readOnly));
        Collections.shuffle(mix, new Random(MIX_SEED));
        return mix;
    }
}
