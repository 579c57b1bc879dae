package dev.pulsepool.spring.xa;

import static dev.pulsepool.spring.xa.Logs.recordsIn;
import static dev.pulsepool.spring.xa.Logs.soon;
import static dev.pulsepool.spring.xa.StandInDatabase.LOST;
import static dev.pulsepool.spring.xa.StandInDatabase.NONE;
import static dev.pulsepool.spring.xa.StandInDatabase.failingWith;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.BranchInDoubt;
import jakarta.transaction.HeuristicMixedException;
import jakarta.transaction.RollbackException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.transaction.xa.XAException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.FileSystemUtils;

/** What becomes of a transaction that is cut off at each point of the protocol. */
@Tag("no-spring")
@ExtendWith(OutputCaptureExtension.class)
class RecoveryTest {

    private final StandInDatabase orders = new StandInDatabase();
    private final StandInDatabase ledger = new StandInDatabase();
    private final AtomicInteger completions = new AtomicInteger();

    @TempDir
    Path directory;

    private Path log;
    private NarayanaCoordinator coordinator;

    @BeforeEach
    void open() {
        open("shop-1", "log");
    }

    @AfterEach
    void close() {
        coordinator.close();
    }

    @Test
    void aTransactionThatEndsWellLeavesNothingBehind() throws Exception {
        joinBoth();
        transfer();

        assertThat(orders.outcomes).containsExactly("commit");
        assertThat(ledger.outcomes).containsExactly("commit");
        assertThat(completions).hasValue(2);
        assertThat(recordsIn(log)).isEmpty();
    }

    @Test
    void aBranchLostInTheSecondPhaseIsCommittedLater() throws Exception {
        joinBoth();
        ledger.beforeEnding = LOST;
        transfer();
        coordinator.branchLost("ledger");

        awaitNothingLeft();
        assertThat(orders.outcomes).containsExactly("commit");
        assertThat(ledger.outcomes).containsExactly("commit by recovery");
    }

    @Test
    void aLostAnswerToPrepareRollsBackEveryBranchEvenIfTheRollbacksAreLostToo() throws Exception {
        joinBoth();
        ledger.afterPrepare = LOST;
        ledger.beforeEnding = LOST;
        orders.beforeEnding = LOST;
        assertThatThrownBy(this::transfer).isInstanceOf(RollbackException.class);
        coordinator.branchLost("orders");
        coordinator.branchLost("ledger");

        awaitNothingLeft();
        assertThat(orders.outcomes).containsExactly("rollback by recovery");
        assertThat(ledger.outcomes).containsExactly("rollback by recovery");
    }

    @Test
    void aKillBeforeTheDecisionRollsBack() throws Exception {
        ledger.afterPrepare = this::keepLog;
        transferAndLoseBoth();
        restartOnKeptLog();
        joinBoth();

        awaitNothingLeft();
        assertThat(orders.outcomes).containsExactly("rollback by recovery");
        assertThat(ledger.outcomes).containsExactly("rollback by recovery");
    }

    @Test
    void aKillAfterTheLastCommitLeavesARecordThatIsThenRemoved() throws Exception {
        ledger.afterEnding = this::keepLog;
        transfer();
        restartOnKeptLog();
        assertThat(recordsIn(log)).hasSize(1);
        joinBoth();

        awaitNothingLeft();
        assertThat(ledger.outcomes).containsExactly("commit");
    }

    @Test
    void aDatabaseThatIsAwayShowsFromTheLogAndIsFinishedWhenItReturns() throws Exception {
        transferAndLoseBoth();
        Files.setLastModifiedTime(
                recordsIn(log).get(0), FileTime.from(Instant.now().minusSeconds(3600)));
        open("shop-1", "log");
        ledger.inRecovery = LOST;
        joinBoth();

        soon().until(() -> coordinator.inDoubt("orders").isEmpty());
        awaitScans(ledger, "ledger");
        assertThat(recordsIn(log)).hasSize(1);
        assertThat(coordinator.inDoubt("ledger")).singleElement().satisfies(branch -> {
            assertThat(branch.id())
                    .isEqualTo(ledger.prepared.keySet().iterator().next().toString());
            assertThat(branch.age()).isGreaterThan(Duration.ofMinutes(59));
        });

        ledger.inRecovery = NONE;
        awaitNothingLeft();
        assertThat(ledger.outcomes).containsExactly("commit by recovery");
    }

    @Test
    void aSilentDatabaseHoldsUpNoOther() throws Exception {
        CompletableFuture<Void> answer = new CompletableFuture<>();
        orders.inRecovery = answer::join;
        try {
            joinBoth();
            transferAndLoseBoth();
            coordinator.branchLost("ledger");

            soon().until(() -> ledger.outcomes.equals(List.of("commit by recovery")));
            soon().until(() -> coordinator.inDoubt("orders").size() == 1);
        } finally {
            answer.complete(null);
        }
    }

    @Test
    void aRunningTransactionIsNeverTouched() throws Exception {
        joinBoth();
        List<BranchInDoubt> shown = new ArrayList<>();
        StandInDatabase.Fault dawdle = () -> {
            awaitScans(orders, "orders");
            shown.addAll(coordinator.inDoubt("orders"));
        };
        ledger.afterPrepare = dawdle;
        orders.beforeEnding = dawdle;
        transfer();

        assertThat(shown).isEmpty();
        assertThat(orders.outcomes).containsExactly("commit");
    }

    @Test
    void anotherNodesBranchesAreLeftAloneAndNotShown() throws Exception {
        transferAndLoseBoth();
        open("shop-10", "other");
        joinBoth();
        awaitScans(orders, "orders");

        assertThat(orders.prepared).hasSize(1);
        assertThat(coordinator.inDoubt("orders")).isEmpty();
    }

    @Test
    void aBranchOfALostLogIsShownAndLeftUntilThatLogIsBack(CapturedOutput output) throws Exception {
        ledger.beforeEnding = LOST;
        transfer();
        open("shop-1", "fresh");
        joinBoth();
        awaitScans(ledger, "ledger");

        assertThat(ledger.outcomes).isEmpty();
        assertThat(coordinator.inDoubt("ledger")).hasSize(1);
        assertThat(output).containsOnlyOnce("Start once with the earlier xa.log-dir");

        open("shop-1", "log");
        joinBoth();
        awaitNothingLeft();
        assertThat(ledger.outcomes).containsExactly("commit by recovery");
    }

    @Test
    void aLogThatIsDeletedWhileInUseProvesNothingAndTakesNoDecision() throws Exception {
        transferAndLoseBoth();
        FileSystemUtils.deleteRecursively(log);
        joinBoth();
        awaitScans(orders, "orders");
        assertThat(orders.outcomes).isEmpty();

        orders.beforeEnding = NONE;
        ledger.beforeEnding = NONE;
        assertThatThrownBy(this::transfer).isInstanceOf(RollbackException.class);
        assertThat(orders.outcomes).containsExactly("rollback");
    }

    @Test
    void aDamagedRecordLeavesItsBranchesInDoubt(CapturedOutput output) throws Exception {
        transferAndLoseBoth();
        coordinator.close();
        Path record = recordsIn(log).get(0);
        Files.write(record, Arrays.copyOf(Files.readAllBytes(record), 200));
        open("shop-1", "log");
        joinBoth();
        awaitScans(orders, "orders");

        assertThat(orders.outcomes).isEmpty();
        assertThat(coordinator.inDoubt("orders")).hasSize(1);
        assertThat(output).contains(record + " cannot be read");
    }

    @Test
    void aRecordOutlastsAPoolThatWasRenamed() throws Exception {
        transferAndLoseBoth();
        open("shop-1", "log");
        coordinator.join("orders", orders.recovery());
        coordinator.join("accounts", ledger.recovery());

        soon().until(() -> ledger.outcomes.equals(List.of("commit by recovery")));
        awaitScans(orders, "orders");
        assertThat(recordsIn(log)).hasSize(1);
        assertThat(coordinator.inDoubt("orders")).hasSize(1);
    }

    @Test
    void aNameThatMovedToAnotherDatabaseDoesNotEndTheRecord() throws Exception {
        ledger.beforeEnding = LOST;
        transfer();
        open("shop-1", "log");
        ledger.inRecovery = LOST;
        coordinator.join("orders", ledger.recovery());
        coordinator.join("ledger", orders.recovery());
        awaitScans(orders, "ledger");
        assertThat(recordsIn(log)).hasSize(1);

        ledger.inRecovery = NONE;
        awaitNothingLeft();
        assertThat(ledger.outcomes).containsExactly("commit by recovery");
    }

    @Test
    void aCommitInOnePhaseWithoutAnAnswerIsReportedAsUnknownAndLeavesNoRecord(CapturedOutput output) throws Exception {
        StandInDatabase.Fault unchecked = () -> {
            throw new IllegalStateException("a fault in the driver");
        };
        for (StandInDatabase.Fault fault : List.of(LOST, failingWith(0), unchecked)) {
            orders.beforeEnding = fault;
            coordinator.transactionManager().begin();
            enlist("orders", orders);
            assertThatThrownBy(coordinator.transactionManager()::commit).isInstanceOf(HeuristicMixedException.class);
        }
        coordinator.branchLost("orders");

        awaitNothingLeft();
        assertThat(output).contains("The pool \"orders\" got no answer to the commit");
    }

    @Test
    void aHeuristicOutcomeShowsUntilItsRecordIsDeleted(CapturedOutput output) throws Exception {
        joinBoth();
        ledger.afterEnding = failingWith(XAException.XAER_NOTA);
        assertThatThrownBy(this::transfer).isInstanceOf(HeuristicMixedException.class);
        coordinator.branchLost("ledger");
        Path record = recordsIn(log).get(0);

        soon().until(() -> output.getAll().contains("and deleted " + record));
        awaitScans(ledger, "ledger");
        assertThat(coordinator.inDoubt("ledger")).hasSize(1);

        Files.delete(record);
        awaitNothingLeft();
    }

    @Test
    void aBranchThatCannotStartNamesTheCauseAndIsNotCompleted() throws Exception {
        orders.atStart = LOST;
        coordinator.transactionManager().begin();
        assertThatThrownBy(() -> enlist("orders", orders))
                .isInstanceOf(SQLException.class)
                .hasCauseInstanceOf(XAException.class);
        coordinator.transactionManager().rollback();

        assertThat(completions).hasValue(0);
    }

    @Test
    void aTransactionThatOutlivesItsLogRollsBack() throws Exception {
        begin();
        open("shop-1", "other");

        assertThatThrownBy(coordinator.transactionManager()::commit).isInstanceOf(RollbackException.class);
        assertThat(orders.outcomes).containsExactly("rollback");
        assertThat(ledger.outcomes).containsExactly("rollback");
    }

    private void open(String nodeName, String logName) {
        if (coordinator != null) {
            coordinator.close();
        }
        log = directory.resolve(logName);
        coordinator = new NarayanaCoordinator(new XaSettings(nodeName, log));
    }

    private void keepLog() {
        Logs.copy(log, directory.resolve("kept"));
    }

    private void restartOnKeptLog() {
        open("shop-1", "kept");
    }

    private void joinBoth() {
        coordinator.join("orders", orders.recovery());
        coordinator.join("ledger", ledger.recovery());
    }

    private void enlist(String pool, StandInDatabase database) throws SQLException {
        coordinator.current().enlist(pool, database.branch(), completions::incrementAndGet);
    }

    private void begin() throws Exception {
        coordinator.transactionManager().begin();
        enlist("orders", orders);
        enlist("ledger", ledger);
    }

    private void transfer() throws Exception {
        begin();
        coordinator.transactionManager().commit();
    }

    private void transferAndLoseBoth() throws Exception {
        orders.beforeEnding = LOST;
        ledger.beforeEnding = LOST;
        transfer();
    }

    /** A scan lists at most twice, so after four lists one that began after this call has ended. */
    private void awaitScans(StandInDatabase database, String pool) {
        int before = database.scans.get();
        soon().until(() -> {
            coordinator.branchLost(pool);
            return database.scans.get() > before + 3;
        });
    }

    private void awaitNothingLeft() {
        soon().untilAsserted(() -> {
            assertThat(orders.prepared).isEmpty();
            assertThat(ledger.prepared).isEmpty();
            assertThat(recordsIn(log)).isEmpty();
            assertThat(coordinator.inDoubt("orders")).isEmpty();
            assertThat(coordinator.inDoubt("ledger")).isEmpty();
        });
    }
}
