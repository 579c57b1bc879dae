package dev.pulsepool.threads;

import dev.pulsepool.tracing.Untraced;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs a pool's driver calls on workers, since drivers can hang in any of them. Exactly one of a call's two callbacks
 * follows. The housekeeper finds deadlines, results and calls that lack a worker by looking, so none can be lost.
 */
public final class DriverCalls {

    private static final Logger LOG = LoggerFactory.getLogger(DriverCalls.class);

    private final Scheduler scheduler;
    private final IntSupplier workerLimit;
    // From before a call's start until its callback is due.
    private final Set<Call<?>> unsettled = ConcurrentHashMap.newKeySet();
    private final AtomicInteger busyWorkers = new AtomicInteger();
    // Calls that were given up and still occupy a worker.
    private final AtomicInteger abandoned = new AtomicInteger();

    public DriverCalls(Scheduler scheduler, IntSupplier workerLimit) {
        this.scheduler = scheduler;
        this.workerLimit = workerLimit;
    }

    /** Describes a call, which has yet to be started. Its callbacks run on the worker, or on whoever gives it up. */
    public <T> Call<T> of(Callable<T> task, Consumer<T> onResult, Consumer<Throwable> onFailure) {
        return new Call<>(task, onResult, onFailure);
    }

    /** Housekeeper only. */
    public void review(long now) {
        for (Call<?> call : unsettled) {
            if (call.returned && call.forHousekeeper) {
                call.deliver();
            } else if (now - call.startedAt >= call.timeout) {
                call.giveUp(new DeadlineExceeded(call.what, call.timeout));
            } else if (call.lacksWorker) {
                call.findWorker();
            }
        }
    }

    /** How many calls were given up and have not returned yet. */
    public int abandoned() {
        return abandoned.get();
    }

    /** One call. Its options are set before {@link #start}, which publishes them. */
    public final class Call<T> {
        private final Callable<T> task;
        private final Consumer<T> onResult;
        private final Consumer<Throwable> onFailure;
        private final long startedAt = scheduler.now();
        private Consumer<T> onUnwanted = result -> {};
        private boolean forHousekeeper;
        private String what = "";
        private long timeout = Long.MAX_VALUE;

        // One compare-and-set settles the driver's answer against giving up.
        private final AtomicBoolean settled = new AtomicBoolean();
        // Both written by the worker before it sets the flag.
        private @Nullable T result;
        private @Nullable Throwable failure;
        private volatile boolean returned;
        private volatile boolean lacksWorker;

        private Call(Callable<T> task, Consumer<T> onResult, Consumer<Throwable> onFailure) {
            this.task = task;
            this.onResult = onResult;
            this.onFailure = onFailure;
        }

        /** Has the call given up after this long. */
        public Call<T> within(long timeoutNanos, String description) {
            timeout = timeoutNanos;
            what = description;
            return this;
        }

        /** Has the callbacks run on the housekeeper. */
        public Call<T> forHousekeeper() {
            forHousekeeper = true;
            return this;
        }

        /** Names what takes a result that comes after the call was given up. */
        public Call<T> ifUnwanted(Consumer<T> disposal) {
            onUnwanted = disposal;
            return this;
        }

        public void start() {
            unsettled.add(this);
            findWorker();
        }

        public long startedAt() {
            return startedAt;
        }

        private void findWorker() {
            lacksWorker = false;
            Runnable work = this::run;
            if (busyWorkers.incrementAndGet() > workerLimit.getAsInt() || !scheduler.tryRun(work)) {
                busyWorkers.decrementAndGet();
                lacksWorker = true;
            }
        }

        private void run() {
            try (Untraced ignored = Untraced.ownWork()) {
                // A call that was given up before it began must not touch the driver.
                result = settled.get() ? null : task.call();
            } catch (Throwable thrown) {
                failure = thrown;
            }
            busyWorkers.decrementAndGet();
            try {
                finish();
            } catch (Throwable unexpected) {
                LOG.error("A background task failed", unexpected);
            }
        }

        private void finish() {
            T outcome = result;
            if (!settled.compareAndSet(false, true)) {
                abandoned.decrementAndGet();
                if (outcome != null) {
                    try (Untraced ignored = Untraced.ownWork()) {
                        onUnwanted.accept(outcome);
                    }
                }
            } else if (forHousekeeper) {
                returned = true;
                scheduler.wake();
            } else {
                deliver();
            }
        }

        private void deliver() {
            unsettled.remove(this);
            if (result != null) {
                onResult.accept(result);
            } else {
                onFailure.accept(failure != null ? failure : new IllegalStateException("The driver returned null"));
            }
        }

        /** Ends the wait now with this failure. False if the call has ended. Housekeeper only. */
        public boolean giveUp(Throwable why) {
            if (!settled.compareAndSet(false, true)) {
                return false;
            }
            unsettled.remove(this);
            abandoned.addAndGet(lacksWorker ? 0 : 1);
            onFailure.accept(why);
            return true;
        }
    }
}
