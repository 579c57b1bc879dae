package dev.pulsepool.lending;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which slot and which waiter come first. */
@Timeout(60)
class LenderTest {
    private static Lender<Slot> lender(boolean fair, boolean lifo, int slots) {
        Lender<Slot> lender = new Lender<>(fair, lifo, new Lender.Demand() {
            @Override
            public void catchUp() {
                // The test moves the clock.
            }

            @Override
            public void waiting() {
                // This pool cannot grow.
            }

            @Override
            public boolean refusing() {
                return false;
            }
        });
        for (int i = 0; i < slots; i++) {
            Slot slot = new Slot(0);
            slot.trust(lender.epoch(), 0);
            lender.add(slot);
            lender.offer(slot);
        }
        return lender;
    }

    @ParameterizedTest
    @CsvSource({"true, 1", "false, 3"})
    void lifoReusesOneSlotAndItsOppositeTakesAllInTurn(boolean lifo, int slotsUsed) {
        Lender<Slot> lender = lender(false, lifo, 3);
        Set<Slot> used = new HashSet<>();
        for (int i = 0; i < 6; i++) {
            Slot slot = lender.tryBorrow();
            used.add(slot);
            lender.giveBack(slot, slot.lease());
        }
        assertThat(used).hasSize(slotsUsed);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void runningThreadCannotOvertakeThoseWhoHaveWaitedAQuantum(boolean fair) throws Exception {
        Lender<Slot> lender = lender(fair, true, 1);
        Slot slot = lender.tryBorrow();
        List<Future<Object>> waiters = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            FutureTask<Object> waiter =
                    new FutureTask<>(() -> lender.await(ofSeconds(30).toNanos(), 0));
            Thread thread = new Thread(waiter);
            thread.start();
            await().until(() -> LockSupport.getBlocker(thread) == lender);
            waiters.add(waiter);
        }
        // Not a wait for anything: the last waiter has to be older than the quantum of 1 ms.
        Thread.sleep(2);
        for (Future<Object> oldest : waiters) {
            lender.giveBack(slot, slot.lease());
            assertThat(lender.tryBorrow()).isNull();
            assertThat(oldest.get()).isSameAs(slot);
        }
    }

    @Test
    void slotOfAnOlderEpochIsNotLentUntilItIsTrustedAgain() {
        Lender<Slot> lender = lender(false, true, 1);
        Slot slot = lender.slots().get(0);
        lender.raiseEpoch();
        assertThat(lender.tryBorrow()).isNull();
        assertThat(lender.await(0, 0)).isEqualTo(Denial.TIMED_OUT);

        slot.trust(lender.epoch(), 0);
        assertThat(lender.tryBorrow()).isSameAs(slot);
    }
}
