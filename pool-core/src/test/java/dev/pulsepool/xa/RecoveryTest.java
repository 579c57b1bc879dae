package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.xa.Bank.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.xa.Manager.Transaction;
import java.time.Duration;
import javax.transaction.xa.XAException;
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
