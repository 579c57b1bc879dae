package dev.pulsepool.inspect;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.ConnectionInfo;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Has a pool's loans note what they do, for as long as it is among the pool's borrow listeners. It is handed over as
 * one so that it needs no public method, and reaches a pool that has not started. The pool times nothing for it.
 */
public final class Inspection implements BorrowListener {

    /**
     * A pool at one moment.
     *
     * @param connections the lent ones first: those within {@code max-size} before the one-offs, and the longest held
     *     before the others, in the order by which a timeout's message picks its holder
     */
    public record View(List<Seen> connections, @Nullable Deadlock deadlock) {}

    /**
     * One connection.
     *
     * @param activity null unless it was lent during the inspection
     * @param stack where its holder is now; empty unless borrowers wait
     */
    public record Seen(ConnectionInfo info, @Nullable Activity activity, List<StackTraceElement> stack) {}

    private final Supplier<@Nullable String> traceIds;

    // Replaced by the pool once it runs.
    private volatile Supplier<View> pool = () -> new View(List.of(), null);

    /** @param traceIds gives the calling thread's trace id at each borrow, and must not throw */
    public Inspection(Supplier<@Nullable String> traceIds) {
        this.traceIds = traceIds;
    }

    public void attach(Supplier<View> running) {
        pool = running;
    }

    /** Never borrows, and never calls the driver. */
    public View view() {
        return pool.get();
    }

    public @Nullable String traceIdOfThisThread() {
        return traceIds.get();
    }

    @Override
    public void borrowed(long waitedNanos) {}

    @Override
    public void returned(long heldNanos) {}
}
