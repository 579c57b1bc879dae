package dev.pulsepool.tracing;

/** A stretch of one thread's work that belongs to no request's trace. Without the agent it does nothing. */
public interface Untraced extends AutoCloseable {

    /** For the pool's own calls on the driver, which make no spans. */
    static Untraced ownWork() {
        return AgentContexts.silent();
    }

    /** For handing a task to another thread, to which the agent would carry this thread's trace. */
    static Untraced handOver() {
        return AgentContexts.empty();
    }

    /** Gives the thread its former trace back. */
    @Override
    void close();
}
