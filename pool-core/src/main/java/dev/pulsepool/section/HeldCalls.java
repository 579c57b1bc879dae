package dev.pulsepool.section;

import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.threads.DriverCalls;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * The pool's own calls on held connections: checks, cleanings and beats. None has a deadline, since late is not dead. A
 * late one keeps its connection aside until it answers, fails, or is dropped for a replacement. Any thread may call it.
 */
final class HeldCalls {

    /** @param check whether a waiter can count on it to end soon */
    private record Entry(DriverCalls.Call<?> call, long patience, boolean check) {
        boolean isLate(long now) {
            return now - call.startedAt() >= patience;
        }
    }

    private final DriverCalls calls;
    // At most one for each slot. It is removed before its callback passes the connection on.
    private final Map<PooledConnection, Entry> running = new ConcurrentHashMap<>();

    HeldCalls(DriverCalls calls) {
        this.calls = calls;
    }

    /** Starts a call that counts as late after {@code patience}. A callback runs on its worker, or on whoever drops it. */
    <T> void start(
            PooledConnection pooled,
            boolean check,
            long patience,
            Callable<T> task,
            Consumer<T> onResult,
            Consumer<Throwable> onFailure) {
        DriverCalls.Call<T> call = calls.of(
                task,
                result -> {
                    running.remove(pooled);
                    onResult.accept(result);
                },
                failure -> {
                    running.remove(pooled);
                    onFailure.accept(failure);
                });
        running.put(pooled, new Entry(call, patience, check));
        call.start();
    }

    int size() {
        return running.size();
    }

    /** Checks that are under way and not late. */
    int timelyChecks(long now) {
        return count(entry -> entry.check && !entry.isLate(now));
    }

    int late(long now) {
        return count(entry -> entry.isLate(now));
    }

    boolean isLate(PooledConnection pooled, long now) {
        Entry entry = running.get(pooled);
        return entry != null && entry.isLate(now);
    }

    boolean hasCheckOlderThan(long time) {
        return count(entry -> entry.check && entry.call.startedAt() < time) > 0;
    }

    private int count(Predicate<Entry> counted) {
        int count = 0;
        for (Entry entry : running.values()) {
            count += counted.test(entry) ? 1 : 0;
        }
        return count;
    }

    /** Gives up one late call that began no later than the given time. False if there is none. Housekeeper only. */
    boolean dropLate(long begunBy, long now) {
        for (Entry entry : running.values()) {
            long start = entry.call.startedAt();
            if (entry.isLate(now)
                    && start <= begunBy
                    && entry.call.giveUp(new DeadlineExceeded("A call", now - start))) {
                return true;
            }
        }
        return false;
    }
}
