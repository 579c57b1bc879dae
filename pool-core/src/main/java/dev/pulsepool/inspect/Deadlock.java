package dev.pulsepool.inspect;

/**
 * Every connection is held by a thread that is itself waiting for another.
 *
 * @param threads all that wait, whether or not they hold a connection yet
 * @param depth the most connections that one of them needs at once
 */
public record Deadlock(int threads, int depth) {

    /** With this many, one thread can finish even if all are one connection short. */
    public long sizeNeeded() {
        return (long) threads * (depth - 1) + 1;
    }

    /** The way out, as a sentence. */
    public String remedy() {
        String who = threads == 1 ? "the 1 waiting thread needs " : "the " + threads + " waiting threads each need ";
        return "If " + who + depth + " at once, max-size " + sizeNeeded() + " would do; or stop nesting borrows."
                + " Connections that were never closed look the same, and no size cures that.";
    }
}
