package dev.pulsepool.benchmarks.replicas;

import static dev.pulsepool.benchmarks.replicas.Entrant.PULSE;
import static dev.pulsepool.benchmarks.replicas.Entrant.SPRING;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;

/** Holds the pool to the targets of the suite {@code replicas}. It runs alone, since a starved replica is no healthy one. */
@Tag("long")
@Isolated
class ReplicaTargetsTest {
    private static final int ATTEMPTS = 5;

    @ParameterizedTest
    @EachFlavor
    void routingMeetsItsTargets(JdbcFlavor flavor) throws Exception {
        try (Rig rig = new Rig(flavor)) {
            noReadIsStale(rig);
            tripsAreFew(rig, Trips.targetForWrite(flavor));
            mostReadsStayOnTheReplica(rig, 1);
            mostReadsStayOnTheReplica(rig, 4);
            readsGoOn("silent", () -> Outage.ofSilent(rig, PULSE, 20));
            readsGoOn("killed", () -> Outage.ofKilled(rig, PULSE, 20));
        }
    }

    private static void noReadIsStale(Rig rig) throws Exception {
        assertThat(StaleReads.whileHealthy(rig, PULSE, 200)).as("stale reads").isZero();
        assertThat(StaleReads.whilePaused(rig, PULSE, 200))
                .as("stale reads with apply paused")
                .isZero();
        assertThat(StaleReads.whilePaused(rig, SPRING, 20))
                .as("stale reads of a router that checks nothing")
                .isEqualTo(20);
    }

    private static void tripsAreFew(Rig rig, int targetForWrite) throws Exception {
        assertReached(
                "at most " + Trips.TARGET_FOR_READ + " trips for a read, and " + targetForWrite + " more for a write",
                () -> Trips.of(rig, PULSE, 200),
                trips -> trips.read() <= Trips.TARGET_FOR_READ
                        && trips.alone().isWithin(targetForWrite)
                        && trips.alternating().isWithin(targetForWrite));
    }

    private static void mostReadsStayOnTheReplica(Rig rig, int threads) throws Exception {
        assertReached(
                "at least " + ReplicaShare.TARGET_PERCENT + "% of the reads on the replica; threads: " + threads,
                () -> ReplicaShare.percent(rig, PULSE, threads, 400),
                percent -> percent >= ReplicaShare.TARGET_PERCENT);
    }

    private static void readsGoOn(String fate, Callable<Outage> measure) throws Exception {
        assertReached(
                "within " + Outage.TARGET_TIME + ", replica " + fate,
                () -> {
                    Outage outage = measure.call();
                    assertThat(outage.failed())
                            .as("failed reads, replica " + fate)
                            .isZero();
                    return outage;
                },
                Outage::isQuick);
    }

    /** For figures that a stall of the machine can spoil. A stale or a failed read gets no second attempt. */
    private static <T> void assertReached(String target, Callable<T> measure, Predicate<T> holds) throws Exception {
        T figure = measure.call();
        for (int attempt = 1; attempt < ATTEMPTS && !holds.test(figure); attempt++) {
            System.out.println("Measuring again, as " + figure + " is not " + target);
            figure = measure.call();
        }
        assertThat(figure).matches(holds, target);
    }
}
