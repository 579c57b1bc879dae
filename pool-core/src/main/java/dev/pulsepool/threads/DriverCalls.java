package dev.pulsepool.threads;

import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs driver calls on workers, each under the pool's own deadline, since drivers can hang in any of them. */
public final class DriverCalls {

    private final Scheduler scheduler;

    // Calls that were given up and still occupy a worker.
    private final AtomicInteger abandoned = new AtomicInteger();

    public DriverCalls(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /**
     * Starts a call. Exactly one of {@code onResult} (on the worker) and {@code onFailure} (on any thread) follows.
     * A result that comes after the call was given up goes to {@code onLateResult}.
     */
    public <T> Call start(
            String what,
            long timeoutNanos,
            Callable<T> task,
            Consumer<T> onResult,
            Consumer<Throwable> onFailure,
            Consumer<T> onLateResult) {
        Call call = new Call(onFailure);
        Future<?> deadline =
                scheduler.schedule(() -> call.giveUp(new DeadlineExceeded(what, timeoutNanos)), timeoutNanos);
        scheduler.runBlocking(() -> {
            T result = null;
            Throwable failure = null;
            try {
                // A call that was given up before it began must not touch the driver.
                result = call.settled.get() ? null : task.call();
            } catch (Throwable thrown) {
                failure = thrown;
            }
            deadline.cancel(false);
            finish(call, result, failure, onResult, onLateResult);
        });
        return call;
    }

    /** Starts a call whose late result needs no care. */
    public <T> void start(
            String what, long timeoutNanos, Callable<T> task, Consumer<T> onResult, Consumer<Throwable> onFailure) {
        start(what, timeoutNanos, task, onResult, onFailure, late -> {});
    }

    private <T> void finish(
            Call call, @Nullable T result, @Nullable Throwable failure, Consumer<T> onResult, Consumer<T> onLate) {
        if (!call.settled.compareAndSet(false, true)) {
            abandoned.decrementAndGet();
            if (result != null) {
                onLate.accept(result);
            }
        } else if (result != null) {
            onResult.accept(result);
        } else {
            call.onFailure.accept(failure != null ? failure : new IllegalStateException("The driver returned null"));
        }
    }

    /** How many calls were given up and have not returned yet. */
    public int abandoned() {
        return abandoned.get();
    }

    /** A call under way. */
    public final class Call {

        // One compare-and-set settles the driver's answer against giving up.
        private final AtomicBoolean settled = new AtomicBoolean();
        private final Consumer<Throwable> onFailure;

        private Call(Consumer<Throwable> onFailure) {
            this.onFailure = onFailure;
        }

        /** Ends the wait now with this failure, unless the call has ended. */
        public void giveUp(Throwable why) {
            if (settled.compareAndSet(false, true)) {
                abandoned.incrementAndGet();
                onFailure.accept(why);
            }
        }
    }
}
