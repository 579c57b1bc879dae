package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.xa.Bank.COUNT;
import static dev.pulsepool.xa.Bank.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.Databases;
import dev.pulsepool.FallbackReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.xa.Manager.Transaction;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import javax.transaction.xa.XAException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

@Tag("long")
class BranchTest {
    private static final String[] HOLDS = {"hold=borrow", "hold=transaction"};

    @ParameterizedTest
    @EachFlavor
    void everyBorrowSharesTheBranchWhichKeepsItsConnection(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            int rows = 0;
            for (String hold : HOLDS) {
                PulseDataSource pool = bank.pool(hold, "max-size=1", "leak.abandon-timeout=1h");
                for (boolean twoPhases : new boolean[] {false, true}) {
                    Transaction transaction = bank.manager.begin();
                    execute(pool, insert(rows + 1));
                    pool.reconfigure(Map.of("leak.abandon-timeout", "1ms"));
                    Thread.sleep(120);
                    try (Connection one = pool.getConnection();
                            Connection other = pool.getConnection()) {
                        execute(one, insert(rows + 2));
                        assertThat(query(other, COUNT)).isEqualTo("" + (rows + 2));
                    }
                    assertThat(pool.statistics().active()).isEqualTo(1);
                    if (twoPhases) {
                        transaction.prepare();
                    }
                    assertThat(bank.committed()).isEqualTo(rows);
                    // Between the end of its branch and its return, the connection may rightly be abandoned.
                    pool.reconfigure(Map.of("leak.abandon-timeout", "1h"));
                    transaction.commit();
                    rows += 2;
                    assertThat(bank.committed()).isEqualTo(rows);
                    assertThat(transaction.branches).hasSize(1);
                    assertThat(pool.statistics().handles()).isZero();
                }
                execute(pool, insert(++rows));
                assertThat(bank.committed()).isEqualTo(rows);
                assertThat(pool.statistics().opened()).isEqualTo(1);
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aHandleAndAStatementFromBeforeJoinAtTheirFirstWork(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            int rows = 0;
            for (String hold : HOLDS) {
                try (Connection early = bank.pool(hold, "max-size=1").getConnection();
                        PreparedStatement prepared = early.prepareStatement("INSERT INTO entry VALUES (?)")) {
                    Transaction transaction = bank.manager.begin();
                    prepared.setInt(1, 100);
                    prepared.executeUpdate();
                    execute(early, insert(101));
                    assertThat(early.getAutoCommit()).isFalse();
                    transaction.rollback();
                    assertThat(bank.committed()).isEqualTo(rows);

                    assertThat(early.getAutoCommit()).isTrue();
                    prepared.setInt(1, ++rows);
                    prepared.executeUpdate();
                    assertThat(bank.committed()).isEqualTo(rows);

                    early.setAutoCommit(false);
                    execute(early, insert(++rows));
                    Transaction another = bank.manager.begin();
                    assertThatThrownBy(prepared::executeUpdate).hasMessageContaining("transaction of its own open");
                    early.commit();
                    another.commit();
                    assertThat(bank.committed()).isEqualTo(rows);
                }
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void nothingButTheManagerEndsABranch(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor);
                Connection connection = bank.pool().getConnection()) {
            Transaction transaction = bank.manager.begin();
            Statement statement = connection.createStatement();
            statement.execute(insert(1));
            for (Connection way : new Connection[] {
                connection, statement.getConnection(), connection.getMetaData().getConnection()
            }) {
                assertThatThrownBy(way::commit).hasMessageContaining("global transaction");
                assertThatThrownBy(way::rollback).hasMessageContaining("global transaction");
                assertThatThrownBy(() -> way.setAutoCommit(true)).hasMessageContaining("global transaction");
            }
            assertThatThrownBy(() -> statement.execute("COMMIT")).isInstanceOf(SQLException.class);
            assertThat(query(connection, COUNT)).isEqualTo("1");
            transaction.rollback();

            assertThatThrownBy(() -> statement.execute(insert(2))).hasMessageContaining("closed");
            assertThat(bank.committed()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void afterATimeoutNothingOfTheTransactionRuns(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction transaction = bank.manager.begin();
            try (Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.execute(insert(1));
                FutureTask<Object> reaper = new FutureTask<>(() -> {
                    transaction.rollback();
                    return null;
                });
                new Thread(reaper).start();
                reaper.get();
                assertThatThrownBy(() -> statement.execute(insert(2))).isInstanceOf(SQLException.class);
                assertThatThrownBy(() -> execute(connection, insert(3))).hasMessageContaining("has ended");
                assertThatThrownBy(() -> execute(pool, insert(4))).hasMessageContaining("has ended");
            }
            bank.manager.resume(null);
            execute(pool, insert(1));
            assertThat(bank.committed()).isEqualTo(1);
            assertThat(pool.statistics().handles()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void oneHandleServesASuspendedTransactionANewOneAndNone(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction outer = bank.manager.begin();
            try (Connection connection = pool.getConnection();
                    Statement ofOuter = connection.createStatement()) {
                ofOuter.execute(insert(1));

                Transaction inner = bank.manager.begin();
                assertThatThrownBy(() -> ofOuter.execute(insert(9))).hasMessageContaining("suspended");
                execute(connection, insert(2));
                inner.commit();
                execute(connection, insert(3));
                assertThat(bank.committed()).isEqualTo(2);

                bank.manager.resume(outer);
                ofOuter.execute(insert(4));
                execute(connection, insert(5));
            }
            outer.rollback();
            assertThat(bank.committed()).isEqualTo(2);
            assertThat(pool.statistics().active()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void borrowsThatShareABranchEachWriteWhereTheyAskedTo(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            String where = flavor.isPostgres() ? "SELECT current_schema()" : "SELECT DATABASE()";
            String home = query(pool, where);
            Transaction transaction = bank.manager.begin();
            try (Connection elsewhere = pool.getConnection()) {
                goToCatalogs(elsewhere, flavor);
                assertThat(query(elsewhere, where)).isEqualTo("information_schema");
                execute(pool, insert(1));
                assertThat(query(elsewhere, where)).isEqualTo("information_schema");
                assertThat(transaction.branches).hasSize(1);
                try (Statement open = elsewhere.createStatement()) {
                    assertThat(query(pool, where)).isEqualTo(home);
                    assertThat(open.isClosed()).isFalse();
                    assertThat(transaction.branches).hasSize(2);
                }
            }
            transaction.commit();
            assertThat(bank.committed()).isEqualTo(1);
            assertThat(query(pool, where)).isEqualTo(home);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aPlaceFromBeforeTheTransactionHoldsInItAndForNoOtherBorrow(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool("auto-commit=false");
            String where = flavor.isPostgres() ? "SELECT current_schema()" : "SELECT DATABASE()";
            String home = query(pool, where);
            try (Connection early = pool.getConnection()) {
                goToCatalogs(early, flavor);
                execute(early, (flavor.isPostgres() ? "SET search_path = " : "USE ") + home);
                early.commit();
                goToCatalogs(early, flavor);
                early.commit();
                Transaction transaction = bank.manager.begin();
                assertThat(query(early, where)).isEqualTo("information_schema");
                assertThat(query(pool, where)).isEqualTo(home);
                transaction.rollback();
            }
            try (Connection early = pool.getConnection()) {
                goToCatalogs(early, flavor);
                Transaction transaction = bank.manager.begin();
                assertThat(query(early, where)).isEqualTo("information_schema");
                transaction.rollback();
            }
        }
    }

    private static void goToCatalogs(Connection connection, JdbcFlavor flavor) throws SQLException {
        if (flavor.isPostgres()) {
            connection.setSchema("information_schema");
        } else {
            connection.setCatalog("information_schema");
        }
    }

    @Test
    void aBranchStaysOnThePrimaryAndReadsAfterItSeeItsWrites() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.MARIADB;
        Replication servers = Replication.shared(flavor);
        Manager manager = new Manager();
        try (TestDatabase database = servers.createDatabase();
                PulseDataSource pool = Databases.poolOn(database, flavor)
                        .replica("a", servers.replica(0).url(database, flavor))
                        .routingWait(Duration.ofSeconds(10))
                        .xaEnabled(true)
                        .listener(manager)
                        .build();
                Connection reader = pool.getConnection()) {
            execute(pool, "CREATE TABLE entry (id INT PRIMARY KEY)");
            reader.setReadOnly(true);
            String primary = String.valueOf(servers.primary().port());
            await().untilAsserted(
                            () -> assertThat(query(reader, "SELECT @@port")).isNotEqualTo(primary));
            PreparedStatement port = reader.prepareStatement("SELECT @@port");

            Transaction transaction = manager.begin();
            ResultSet rows = port.executeQuery();
            rows.next();
            assertThat(rows.getString(1)).isEqualTo(primary);
            port.close();
            execute(pool, insert(1));
            assertThat(query(reader, COUNT)).isEqualTo("1");
            servers.replica(0).pauseApply();
            try {
                transaction.prepare();
                transaction.commit();
                pool.reconfigure(Map.of("routing.wait", "10ms"));
                assertThat(query(reader, COUNT)).isEqualTo("1");
                assertThat(pool.fallbacks()).containsEntry(FallbackReason.BEHIND, 1L);
            } finally {
                servers.replica(0).resumeApply();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aHandleRefusesAnotherThreadAndAnotherLevelButSharesWithTheSame(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction transaction = bank.manager.begin();
            try (Connection first = pool.getConnection();
                    Statement statement = first.createStatement()) {
                statement.execute(insert(1));
                FutureTask<Object> stranger = new FutureTask<>(() -> {
                    execute(first, insert(2));
                    return null;
                });
                new Thread(stranger).start();
                assertThatThrownBy(stranger::get).hasMessageContaining("another thread's global transaction");

                try (Connection second = pool.getConnection()) {
                    second.setTransactionIsolation(second.getTransactionIsolation());
                    assertThat(query(second, COUNT)).isEqualTo("1");
                    assertThatThrownBy(() -> second.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE))
                            .hasMessageContaining("another isolation level");
                }
                assertThat(statement.getConnection()).isSameAs(first);
            }
            assertThat(transaction.branches).hasSize(1);
            transaction.rollback();
            assertThat(bank.committed()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void threadsInOneTransactionEachWriteWhereTheyAskedTo(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool("max-size=8");
            String where = flavor.isPostgres() ? "SELECT current_schema()" : "SELECT DATABASE()";
            String home = query(pool, where);
            Transaction transaction = bank.manager.begin();
            execute(pool, insert(0));
            List<FutureTask<Object>> threads = new ArrayList<>();
            for (int thread = 0; thread < 3; thread++) {
                int first = 1 + 100 * thread;
                threads.add(new FutureTask<>(() -> {
                    bank.manager.resume(transaction);
                    for (int id = first; id < first + 100; id++) {
                        try (Connection connection = pool.getConnection()) {
                            if (first == 1) {
                                goToCatalogs(connection, flavor);
                                assertThat(query(connection, where)).isEqualTo("information_schema");
                            } else {
                                execute(connection, insert(id));
                                assertThat(query(connection, where)).isEqualTo(home);
                            }
                        }
                    }
                    return null;
                }));
            }
            threads.forEach(task -> new Thread(task).start());
            try {
                for (FutureTask<Object> task : threads) {
                    task.get();
                }
            } catch (ExecutionException e) {
                await().until(() -> threads.stream().allMatch(FutureTask::isDone));
                transaction.rollback();
                throw e;
            }
            assertThat(bank.committed()).isZero();
            transaction.commit();
            assertThat(bank.committed()).isEqualTo(201);
            assertThat(pool.statistics().handles()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void noOtherBorrowTakesAStatementFromBeforeTheTransactionElsewhere(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            try (Connection early = pool.getConnection();
                    Statement older = early.createStatement()) {
                Transaction transaction = bank.manager.begin();
                older.execute(insert(1));
                try (Connection elsewhere = pool.getConnection()) {
                    goToCatalogs(elsewhere, flavor);
                    older.execute(insert(2));
                }
                transaction.commit();
            }
            assertThat(bank.committed()).isEqualTo(2);
        }
    }

    @Test
    void noSchemaIsThePoolsSchemaInATransaction() throws Exception {
        try (Bank bank = new Bank(JdbcFlavor.POSTGRESQL)) {
            PulseDataSource pool = bank.pool("schema=information_schema");
            Transaction transaction = bank.manager.begin();
            try (Connection connection = pool.getConnection()) {
                query(connection, "SELECT 1");
                connection.setSchema(null);
            }
            assertThat(query(pool, "SELECT current_schema()")).isEqualTo("information_schema");
            transaction.rollback();
        }
    }

    @Test
    void aWholeSearchPathComesBackAlsoAfterARollbackToASavepoint() throws Exception {
        try (Bank bank = new Bank(JdbcFlavor.POSTGRESQL)) {
            PulseDataSource pool = bank.pool("driver-properties.currentSchema=information_schema,public");
            Transaction transaction = bank.manager.begin();
            try (Connection tenant = pool.getConnection();
                    Connection plain = pool.getConnection()) {
                tenant.setSchema("pg_catalog");
                assertThat(query(plain, COUNT)).isEqualTo("0");

                Savepoint savepoint = tenant.setSavepoint();
                assertThatThrownBy(() -> query(plain, "SELECT 1 / 0")).isInstanceOf(SQLException.class);
                tenant.rollback(savepoint);
                assertThat(query(plain, COUNT)).isEqualTo("0");

                execute(tenant, "SAVEPOINT s");
                execute(plain, "ROLLBACK TO SAVEPOINT s", insert(1));
            }
            transaction.commit();
            assertThat(bank.committed()).isEqualTo(1);
        }
    }

    @Test
    void aCommitThatPostgresRefusesIsARollbackWithItsReason() throws Exception {
        try (Bank bank = new Bank(JdbcFlavor.POSTGRESQL)) {
            PulseDataSource pool = bank.pool();
            execute(pool, "CREATE TABLE receipt (n INT CONSTRAINT once UNIQUE DEFERRABLE INITIALLY DEFERRED)");
            for (boolean twoPhases : new boolean[] {false, true}) {
                Transaction transaction = bank.manager.begin();
                execute(pool, "INSERT INTO receipt VALUES (1), (1)");
                assertThatThrownBy(twoPhases ? transaction::prepare : transaction::commit)
                        .hasMessageContaining("once")
                        .isInstanceOfSatisfying(
                                XAException.class, e -> assertThat(e.errorCode).isEqualTo(XAException.XA_RBROLLBACK));
                transaction.rollback();
            }
            assertThat(query(pool, "SELECT COUNT(*) FROM receipt")).isEqualTo("0");
            assertThat(bank.manager.lost).hasValue(0);
            assertThat(pool.statistics().opened()).isEqualTo(2);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aBranchThatTheServerHasDoomedVotesForARollback(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            for (boolean twoPhases : new boolean[] {false, true}) {
                Transaction transaction = bank.manager.begin();
                execute(pool, insert(1));
                if (flavor.isPostgres()) {
                    assertThatThrownBy(() -> execute(pool, insert(1))).isInstanceOf(SQLException.class);
                } else {
                    bank.database.killConnections();
                }
                assertThatThrownBy(twoPhases ? transaction::prepare : transaction::commit)
                        .isInstanceOfSatisfying(
                                XAException.class, e -> assertThat(e.errorCode).isEqualTo(XAException.XA_RBROLLBACK));
                transaction.rollback();
                assertThat(bank.committed()).isZero();
                assertThat(pool.statistics().handles()).isZero();
            }
        }
    }
}
