package dev.pulsepool.benchmarks.cost;

import dev.pulsepool.testkit.NoopDriver;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The least that lending can cost: two atomic operations and one handle. It is not a pool. */
@State(Scope.Benchmark)
public class FloorBenchmark {
    // Ints from one slot to the next, so that no two share a cache line.
    private static final int STRIDE = 32;

    @Param("32")
    public int connections;

    // A slot goes from 0 to 1 by compare-and-set, and only the winner sets it back.
    private AtomicIntegerArray taken = new AtomicIntegerArray(0);
    private Connection[] physical = new Connection[0];

    /** The slot that a thread had last. */
    @State(Scope.Thread)
    public static class Habit {
        int slot;
    }

    /** What a borrower holds. */
    public record Handle(int slot, Connection connection) {}

    @Setup
    public void open() throws SQLException {
        taken = new AtomicIntegerArray((connections + 1) * STRIDE);
        physical = new Connection[connections];
        for (int slot = 0; slot < connections; slot++) {
            physical[slot] = DriverManager.getConnection(NoopDriver.URL);
        }
    }

    @Benchmark
    public Handle borrow(Habit habit) {
        Handle handle = take(habit);
        giveBack(handle);
        return handle;
    }

    @Benchmark
    public long query(Habit habit) throws SQLException {
        Handle handle = take(habit);
        try {
            return PoolBenchmark.lookUp(handle.connection());
        } finally {
            giveBack(handle);
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // With every slot taken, only a holder can make progress.
    private Handle take(Habit habit) {
        while (!taken.compareAndSet((habit.slot + 1) * STRIDE, 0, 1)) {
            habit.slot = (habit.slot + 1) % connections;
            if (habit.slot == 0) {
                Thread.yield();
            }
        }
        return new Handle(habit.slot, physical[habit.slot]);
    }

    private void giveBack(Handle handle) {
        taken.set((handle.slot() + 1) * STRIDE, 0);
    }
}
