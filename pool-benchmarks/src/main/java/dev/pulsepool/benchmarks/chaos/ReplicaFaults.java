package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.ReplicaState;
import dev.pulsepool.testkit.Pause;
import dev.pulsepool.testkit.ReplicaServer;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;

/** What befalls the replicas. It runs beside the primary's faults, and so meets them in every combination. */
final class ReplicaFaults extends Schedule<ReplicaFaults.Fault> {
    private static final Duration READS_RESUME = Duration.ofSeconds(10);

    enum Fault {
        PAUSE,
        DISCONNECT,
        DELAY,
        STALL,
        KILL,
        RESTART,
        /** Only ever the last, since it leaves one replica for good. */
        PROMOTE
    }

    private final List<ReplicaServer> replicas;
    private final List<Office> offices;

    ReplicaFaults(Stage stage, List<Office> all, long seed) {
        super(EnumSet.complementOf(EnumSet.of(Fault.PROMOTE)), seed);
        replicas = stage.replicas();
        offices = all.stream().filter(office -> office.mode.hasReplicas).toList();
    }

    @Override
    void strike(Fault fault) throws Exception {
        int index = random.nextInt(replicas.size());
        ReplicaServer victim = replicas.get(index);
        ReplicaServer other = replicas.get(1 - index);
        // With the other one paused, the pool has the choice of two bad replicas.
        boolean pausesOther = random.nextBoolean() || fault == Fault.PAUSE;
        if (pausesOther) {
            other.pauseApply();
        }
        switch (fault) {
            case PAUSE -> {
                victim.pauseApply();
                outlastMaxLag(index);
                victim.resumeApply();
            }
            case DISCONNECT -> {
                victim.disconnect();
                outlastMaxLag(index);
                victim.reconnect();
            }
            case DELAY -> {
                victim.delay(Mode.MAX_LAG.multipliedBy(3));
                outlastMaxLag(index);
                victim.delay(Duration.ZERO);
            }
            case STALL -> {
                try (Pause stalled = victim.server().pause()) {
                    // A worker whose read is on it stands still, and with it perhaps the office's writes.
                    hold(1_000, 3_000, () -> isOut(index));
                }
            }
            case KILL, RESTART -> {
                if (fault == Fault.KILL) {
                    victim.kill();
                } else {
                    victim.server().stop();
                }
                hold(0, 500, () -> isOut(index));
                victim.server().start();
            }
            case PROMOTE -> {
                victim.promote();
                outlastMaxLag(index);
            }
        }
        if (pausesOther) {
            other.resumeApply();
        }
        // Every pool must recover by itself.
        if (fault != Fault.PROMOTE) {
            for (Office office : offices) {
                await("\"" + office.mode + "\" took the replica back", () -> !isOut(office, index));
            }
        }
        // No promise, since on a busy machine a replica can lack the last write for minutes on end.
        Patience.until(Patience.rising(this::readsOnReplicas), READS_RESUME);
        calm();
    }

    /** Lets writes that the replica has missed grow older than max-lag. */
    private void outlastMaxLag(int index) throws Exception {
        awaitWrites(offices);
        int maxLag = (int) Mode.MAX_LAG.toMillis();
        hold(maxLag + 200, 2 * maxLag, () -> isOut(index));
    }

    private long readsOnReplicas() {
        return offices.stream()
                .mapToLong(office -> office.readsOnReplicas.get())
                .sum();
    }

    private boolean isOut(int index) {
        return offices.stream().allMatch(office -> isOut(office, index));
    }

    private static boolean isOut(Office office, int index) {
        return office.pools.get(0).replicas().get(index).state() != ReplicaState.UP;
    }
}
