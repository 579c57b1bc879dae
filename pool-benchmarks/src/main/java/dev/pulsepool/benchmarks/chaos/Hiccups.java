package dev.pulsepool.benchmarks.chaos;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** Adds up the time for which this JVM stood still, as on a starved machine. No pool can keep a deadline then. */
final class Hiccups {
    private static final long PACE = Duration.ofMillis(50).toNanos();

    // Both guarded by the class.
    private static long wokeAt = System.nanoTime();
    private static long total;

    static {
        Thread meter = new Thread(Hiccups::measure, Footprint.RIG_THREADS + "hiccups");
        meter.setDaemon(true);
        meter.start();
    }

    private Hiccups() {}

    private static void measure() {
        while (true) {
            LockSupport.parkNanos(PACE);
            soFar();
        }
    }

    static synchronized Duration soFar() {
        long now = System.nanoTime();
        total += Math.max(0, now - wokeAt - 2 * PACE);
        wokeAt = now;
        return Duration.ofNanos(total);
    }
}
