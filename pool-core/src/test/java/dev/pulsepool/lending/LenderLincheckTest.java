package dev.pulsepool.lending;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Explores the interleavings of a few threads. Time stands still under Lincheck, so a waiter without a timeout that
 * misses its wake-up hangs, which fails the test; a timeout of zero is one that has just run out.
 */
@Tag("long")
class LenderLincheckTest {
    private static final int INTERLEAVINGS = 300;

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyWaiterIsServedAndNoSlotHasTwoHolders(boolean fair) {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            Scene scene = new Scene(fair);
            Runnable borrower = () -> scene.borrowAndReturn(Long.MAX_VALUE);
            together(borrower, borrower, borrower);
            scene.verifyAtRest(3);
        });
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void grantThatMeetsATimeoutLosesNeitherTheSlotNorTheNextWaiter(boolean fair) {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            Scene scene = new Scene(fair);
            Slot lent = scene.lender.tryBorrow();
            together(
                    () -> scene.borrowAndReturn(0),
                    () -> scene.borrowAndReturn(Long.MAX_VALUE),
                    () -> scene.lender.giveBack(lent, lent.lease()));
            scene.verifyAtRest(1);
        });
    }

    @Test
    void slotThatThePoolHoldsForAMomentIsNotLentAndReachesTheWaiter() {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            Scene scene = new Scene(false);
            together(() -> scene.borrowAndReturn(Long.MAX_VALUE), () -> {
                if (scene.slot.tryHold()) {
                    scene.use();
                    scene.lender.release(scene.slot);
                }
            });
            scene.verifyAtRest(1);
        });
    }

    @Test
    void leaseEndsOnceWhenTwoClosesARevocationAndTheNextBorrowRace() {
        Lincheck.runConcurrentTest(INTERLEAVINGS, () -> {
            Scene scene = new Scene(false);
            long lease = scene.lender.tryBorrow().lease();
            AtomicInteger ends = new AtomicInteger();
            Runnable closeAndBorrow = () -> {
                ends.addAndGet(scene.lender.giveBack(scene.slot, lease) ? 1 : 0);
                scene.lender.tryBorrow();
            };
            together(closeAndBorrow, closeAndBorrow, () -> ends.addAndGet(scene.slot.tryRevoke(lease) ? 1 : 0));
            require(ends.get() == 1, "the lease ends exactly once");
        });
    }

    private static void together(Runnable... tasks) {
        AtomicReference<Throwable> failure = new AtomicReference<>();
        Thread[] threads = new Thread[tasks.length];
        for (int i = 0; i < tasks.length; i++) {
            Runnable task = tasks[i];
            threads[i] = new Thread(() -> {
                try {
                    task.run();
                } catch (AssertionError | RuntimeException thrown) {
                    failure.set(thrown);
                }
            });
        }
        for (Thread thread : threads) {
            thread.start();
        }
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        if (failure.get() != null) {
            throw new AssertionError(failure.get());
        }
    }

    // In place of AssertJ, whose code Lincheck would explore too.
    private static void require(boolean holds, String promise) {
        if (!holds) {
            throw new AssertionError("Broken: " + promise);
        }
    }

    /** A lender with one slot. */
    private static final class Scene implements Lender.Demand {
        final Lender<Slot> lender;
        final Slot slot = new Slot(0);
        final AtomicInteger holders = new AtomicInteger();
        final AtomicInteger served = new AtomicInteger();

        Scene(boolean fair) {
            lender = new Lender<>(fair, true, this);
            slot.trust(lender.epoch(), 0);
            lender.add(slot);
            lender.offer(slot);
        }

        void borrowAndReturn(long timeoutNanos) {
            if (lender.tryBorrow() != null || lender.await(timeoutNanos, 0) == slot) {
                long lease = slot.lease();
                use();
                served.incrementAndGet();
                require(lender.giveBack(slot, lease), "the holder's lease is valid");
            } else {
                require(timeoutNanos == 0, "a patient waiter is served");
            }
        }

        void use() {
            require(holders.incrementAndGet() == 1, "one holder at a time");
            holders.decrementAndGet();
        }

        void verifyAtRest(int leastServed) {
            require(served.get() >= leastServed, "every patient borrower is served");
            require(slot.state() == Slot.State.IDLE, "the slot is not lost");
            require(lender.waiting() == 0, "nobody is counted as waiting");
        }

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
    }
}
