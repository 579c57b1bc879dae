package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** What became of the reads that began shortly after the replica was lost. One that hangs counts as failed. */
record Outage(int failed, Duration time) {
    static final Duration TARGET_TIME = Duration.ofSeconds(2);

    private static final Duration GRACE = Duration.ofMillis(300);
    private static final Duration LIMIT = Duration.ofSeconds(30);

    static Outage ofKilled(Rig rig, Entrant entrant, int reads) throws Exception {
        try (Application application = rig.startForOutage(entrant, null)) {
            rig.replica().kill();
            return read(application, reads);
        }
    }

    static Outage ofSilent(Rig rig, Entrant entrant, int reads) throws Exception {
        try (FaultRelay relay = rig.relayToReplica();
                Application application = rig.startForOutage(entrant, relay)) {
            relay.silenceAll();
            Outage outage = read(application, reads);
            // Or closing the pool would wait for the calls that hang.
            relay.resetNew();
            relay.cutAll();
            return outage;
        }
    }

    private static Outage read(Application application, int reads) throws Exception {
        Tasks.sleep(GRACE);
        AtomicInteger served = new AtomicInteger();
        long start = System.nanoTime();
        Tasks.await(
                Tasks.start(() -> {
                    for (int i = 0; i < reads; i++) {
                        if (Tasks.succeeds(() -> application.read(0))) {
                            served.incrementAndGet();
                        }
                    }
                    return served;
                }),
                LIMIT);
        return new Outage(reads - served.get(), Tasks.since(start));
    }

    boolean isQuick() {
        return time.compareTo(TARGET_TIME) < 0;
    }
}
