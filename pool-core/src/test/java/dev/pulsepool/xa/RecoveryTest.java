package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.xa.Bank.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.CloseReason;
import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import dev.pulsepool.xa.Manager.Transaction;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("long")
class RecoveryTest {

    private static void assertFailsWith(int code, ThrowingCallable call) {
        assertThatThrownBy(call)
                .isInstanceOfSatisfying(
                        XAException.class, e -> assertThat(e.errorCode).isEqualTo(code));
    }

    private static void eventually(ThrowingRunnable call) {
        await().atMost(Duration.ofSeconds(30))
                .pollInterval(Duration.ofMillis(20))
                .ignoreExceptions()
                .untilAsserted(call);
    }

    @ParameterizedTest
    @EachFlavor
    void aPreparedBranchOutlivesItsConnectionAndItsPool(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction cut = bank.manager.begin();
            execute(pool, insert(1));
            cut.prepare();
            bank.database.killConnections();
            assertFailsWith(XAException.XAER_RMFAIL, cut::commit);
            assertThat(bank.manager.lost).hasValue(1);

            Transaction leftOver = bank.manager.begin();
            execute(pool, insert(2));
            leftOver.prepare();
            bank.manager.resume(null);
            pool.close();
            assertThat(bank.manager.recovery).isEmpty();

            PulseDataSource next = bank.pool();
            assertThat(bank.isPrepared(next, cut.onlyId())).isTrue();
            assertThat(bank.isPrepared(next, leftOver.onlyId())).isTrue();
            eventually(() -> bank.recoveryOf(next).commit(cut.onlyId(), false));
            eventually(() -> bank.recoveryOf(next).rollback(leftOver.onlyId()));
            assertThat(query(next, "SELECT SUM(id) FROM entry")).isEqualTo("1");
            assertFailsWith(XAException.XAER_NOTA, () -> bank.recoveryOf(next).commit(cut.onlyId(), false));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aBranchThatOnlyReadIsRecoveredLikeAnyOther(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction transaction = bank.manager.begin();
            query(pool, Bank.COUNT);
            transaction.prepare();
            bank.database.killConnections();
            assertFailsWith(XAException.XAER_RMFAIL, transaction::commit);
            eventually(() -> {
                if (bank.isPrepared(pool, transaction.onlyId())) {
                    try {
                        bank.recoveryOf(pool).commit(transaction.onlyId(), false);
                    } catch (XAException e) {
                        assertThat(e.errorCode).isEqualTo(XAException.XAER_RMFAIL);
                    }
                }
                assertThat(bank.isPrepared(pool, transaction.onlyId())).isFalse();
            });
        }
    }

    @ParameterizedTest
    @CsvSource({"MARIADB", "CONNECTOR_J"})
    void aBranchThatAnotherSessionStillHasIsNotTakenForGoneEvenOnAFullPool(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool("max-size=1");
            Transaction transaction = bank.manager.begin();
            execute(pool, insert(1));
            transaction.prepare();
            assertThat(bank.isPrepared(pool, transaction.onlyId())).isTrue();
            assertFailsWith(XAException.XAER_RMFAIL, () -> bank.recoveryOf(pool).commit(transaction.onlyId(), false));
            transaction.commit();
            assertThat(bank.committed()).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @CsvSource({"POSTGRESQL", "MYSQL"})
    void aBranchThatAStrangerHasEndedIsNotReportedAsCommitted(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            Transaction transaction = bank.manager.begin();
            execute(pool, insert(1));
            transaction.prepare();
            bank.recoveryOf(pool).rollback(transaction.onlyId());

            assertFailsWith(XAException.XAER_NOTA, transaction::commit);
            execute(pool, insert(1));
            assertThat(pool.statistics().handles()).isZero();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aBranchThatOnlyReadCommitsOnItsConnection(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            PulseDataSource pool = bank.pool();
            for (String sql : new String[] {"SELECT 1", Bank.COUNT, "DELETE FROM entry"}) {
                Transaction transaction = bank.manager.begin();
                execute(pool, sql);
                transaction.prepare();
                transaction.commit();
            }
            assertThat(pool.statistics().closed(CloseReason.DIRTY)).isZero();
        }
    }

    @Test
    void aStandbyProvesNothingAboutWhatIsPreparedUntilItIsPromoted() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.POSTGRESQL;
        try (Replication servers = Replication.launch(flavor, 1)) {
            TestServer standby = servers.replica(0).server();
            for (TestServer server : List.of(standby, servers.primary())) {
                server.execute("ALTER SYSTEM SET max_prepared_transactions = 5");
                server.stop();
                server.start();
            }
            TestDatabase database = servers.createDatabase();
            try (Connection primary = database.connect(flavor)) {
                execute(primary, "BEGIN", "CREATE TABLE entry (id INT)", "PREPARE TRANSACTION '7_YQ==_YQ=='");
            }
            servers.awaitCaughtUp();
            Manager manager = new Manager();
            try (PulseDataSource pool = Databases.poolOn(database, flavor)
                    .url(servers.replica(0).url(database, flavor))
                    .set("proxy", "true")
                    .xaEnabled(true)
                    .listener(manager)
                    .build()) {
                XAResource recovery = manager.recovery.get(pool.name());
                assertFailsWith(XAException.XAER_RMFAIL, () -> recovery.recover(XAResource.TMSTARTRSCAN));
                assertFailsWith(XAException.XAER_RMFAIL, () -> recovery.commit(new Manager.Id("a", 0), false));

                servers.replica(0).promote();
                recovery.commit(recovery.recover(XAResource.TMSTARTRSCAN)[0], false);
                assertThat(query(pool, Bank.COUNT)).isEqualTo("0");
            }
        }
    }

    @Test
    void aReplicaThatMayLagProvesNothingAboutWhatIsPrepared() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.MARIADB;
        Replication servers = Replication.shared(flavor);
        Manager manager = new Manager();
        try (TestDatabase database = servers.createDatabase();
                PulseDataSource pool = Databases.poolOn(database, flavor)
                        .url(servers.replica(0).url(database, flavor))
                        .xaEnabled(true)
                        .listener(manager)
                        .build()) {
            XAResource recovery = manager.recovery.get(pool.name());
            assertFailsWith(XAException.XAER_RMFAIL, () -> recovery.recover(XAResource.TMSTARTRSCAN));
            assertFailsWith(XAException.XAER_RMFAIL, () -> recovery.commit(new Manager.Id("a", 0), false));
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aDatabaseThatIsAwayDoesNotStopTheStart(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor);
                FaultRelay relay = FaultRelay.to(bank.database.server())) {
            relay.refuseNew();
            PulseDataSource pool = bank.pool("url=" + bank.database.url(flavor, relay));
            Manager.Id none = new Manager.Id("none", 0);
            assertFailsWith(XAException.XAER_RMFAIL, () -> bank.isPrepared(pool, none));
            relay.restore();
            eventually(() -> assertThat(bank.isPrepared(pool, none)).isFalse());
        }
    }

    @ParameterizedTest
    @CsvSource({"MYSQL, GRANT XA_RECOVER_ADMIN", "POSTGRESQL, max_prepared_transactions=0"})
    void aStockServerIsRefusedAtTheStartWithTheCure(JdbcFlavor flavor, String cure) {
        try (TestDatabase database = flavor.server().createDatabase()) {
            PulseDataSource.Builder builder = Databases.poolOn(database, flavor).xaEnabled(true);
            assertThatThrownBy(builder::build).hasMessageContaining("pool-spring-boot-starter-xa");
            assertThatThrownBy(builder.listener(new Manager())::build).hasMessageContaining(cure);
        }
    }

    @Test
    void anotherDatabasesXaDataSourceIsFoundFromTheUrl() throws Exception {
        Manager manager = new Manager();
        try (PulseDataSource pool = PulseDataSource.builder()
                .url("jdbc:h2:mem:branches")
                .xaEnabled(true)
                .maxSize(2)
                .listener(manager)
                .build()) {
            execute(pool, "CREATE TABLE entry (id INT)");
            Transaction undone = manager.begin();
            execute(pool, insert(1));
            undone.rollback();
            Transaction done = manager.begin();
            execute(pool, insert(2));
            done.prepare();
            done.commit();
            execute(pool, insert(4));
            assertThat(query(pool, "SELECT SUM(id) FROM entry")).isEqualTo("6");
            assertThat(pool.statistics().opened()).isEqualTo(2);
        }
    }
}
