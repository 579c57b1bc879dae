package dev.pulsepool.benchmarks.scale;

import java.time.Duration;

/** Sizes and times, which a smoke run cuts. */
record Pace(boolean smoke) {

    int count(int count) {
        return smoke ? Math.max(2, count / 100) : count;
    }

    Duration seconds(int seconds) {
        return Duration.ofSeconds(seconds).dividedBy(smoke ? 50 : 1);
    }

    /** One period of Pulse Pool's heartbeat. */
    Duration idleWindow() {
        return seconds(5);
    }
}
