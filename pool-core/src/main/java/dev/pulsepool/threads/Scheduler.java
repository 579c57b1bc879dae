package dev.pulsepool.threads;

/** A pool's time and threads. Policy code reads no other clock, so tests can drive it by hand. */
public interface Scheduler {

    /** Nanoseconds on a clock that all pools share. Never negative, and deaf to the wall clock. */
    long now();

    /**
     * Has the housekeeper run this round now, when woken, and at least once a second. A round never blocks. It works out
     * from state what is due, so one that fails is made up for by the next.
     */
    void start(Runnable round);

    /** Has a round run soon. Allocates nothing, so it works on a full heap. For any thread. */
    void wake();

    /** Has the next round run no later than this. Only from within a round. */
    void wakeAt(long time);

    /** Runs a task that may block on a worker of its own. False if no thread could be had. */
    boolean tryRun(Runnable task);

    /** A new scheduler on the same clock, for a pool that this one's pool runs. */
    Scheduler another(String poolName);

    /** Ends the rounds. A worker that is in a call ends when that returns. */
    void shutdown();
}
