package dev.pulsepool.engine;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.ManualPool;
import dev.pulsepool.inspect.Deadlock;
import dev.pulsepool.inspect.Inspection;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The classic deadlock is named when it is there, and only then. */
class DeadlockTest {
    private static final long LONG = ofMinutes(1).toNanos();

    @AutoClose
    final ManualPool pool = new ManualPool();

    private final Inspection inspection = new Inspection(() -> null);

    private void start(int size) {
        pool.extensions.borrowListeners.add(inspection);
        pool.start("max-size=" + size);
        pool.until(() -> pool.statistics().idle() == size);
    }

    private String timeout() {
        return catchThrowable(() -> pool.engine().borrow(ofMillis(20).toNanos()))
                .getMessage();
    }

    /** Holds one connection, and asks for a second once the gate opens. */
    private CompletableFuture<Boolean> nest(CountDownLatch gate) {
        return pool.inBackground(() -> {
            try (Connection outer = pool.engine().borrow(LONG)) {
                gate.await();
                pool.engine().borrow(LONG).close();
                return outer.isClosed();
            }
        });
    }

    @Test
    void itIsNamedWithASizeThatEndsItAndNobodyIsCutOff() {
        start(2);
        CountDownLatch gate = new CountDownLatch(1);
        List<CompletableFuture<Boolean>> threads = List.of(nest(gate), nest(gate));
        pool.until(() -> pool.statistics().active() == 2);
        gate.countDown();
        pool.until(() -> inspection.view().deadlock() != null);

        assertThat(inspection.view().deadlock().sizeNeeded()).isEqualTo(3);
        assertThat(timeout()).contains("Deadlock", "If the 3 waiting threads each need 2 at once, max-size 4 would do");
        assertThat(threads).noneMatch(CompletableFuture::isDone);

        pool.engine().control().reconfigure(Map.of("max-size", 3));
        pool.until(() -> threads.stream().allMatch(CompletableFuture::isDone));
        assertThat(threads).allMatch(thread -> !thread.join());
        assertThat(inspection.view().deadlock()).isNull();
    }

    @Test
    void aThreadThatHoldsThemAllIsToldHowManyItNeedsWithoutAnyInspection() throws SQLException {
        pool.start("max-size=2");
        pool.until(() -> pool.statistics().idle() == 2);
        pool.engine().borrow(LONG);
        pool.engine().borrow(LONG);

        assertThat(timeout()).contains("If the 1 waiting thread needs 3 at once, max-size 3 would do", "never closed");
    }

    @Test
    void oneHolderThatDoesNotWaitIsEnoughToDisproveIt() throws SQLException {
        start(2);
        pool.borrow();
        pool.engine().borrow(LONG);

        assertThat(timeout()).contains("2 of 2 in use").doesNotContain("Deadlock");
    }

    @Test
    void aConnectionAtWorkOnAnotherThreadDisprovesIt() throws SQLException {
        start(1);
        Connection passedOn = pool.engine().borrow(LONG);
        pool.database.hang("execute");
        pool.inBackground(() -> passedOn.createStatement().execute("SELECT 1"));
        pool.until(() -> inspection.view().connections().get(0).activity().statement() != null);

        assertThat(timeout()).contains("1 of 1 in use").doesNotContain("Deadlock");
        pool.database.heal();
    }

    @Test
    void anEarlierDeadlockIsNotBlamedForALaterTimeout() throws SQLException {
        start(1);
        Connection own = pool.engine().borrow(LONG);
        assertThat(timeout()).contains("Deadlock");
        own.close();
        pool.borrow();

        assertThat(timeout()).contains("1 of 1 in use").doesNotContain("Deadlock");
    }

    @Test
    void theSizeLetsOneThreadFinishWhenAllAreOneShort() {
        assertThat(new Deadlock(10, 3).sizeNeeded()).isEqualTo(21);
    }
}
