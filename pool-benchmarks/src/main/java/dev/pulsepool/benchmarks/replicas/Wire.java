package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import java.time.Duration;
import java.util.concurrent.ExecutionException;

/** An application whose every connection, to either server, runs through a relay that counts round trips. */
final class Wire implements AutoCloseable {
    private static final Duration SETTLED_AFTER = Duration.ofMillis(300);

    /** The round trips to each server for one unit of work, and the time that the unit took. */
    record Cost(double primary, double replica, double seconds) {
        static final Cost NONE = new Cost(0, 0, 0);

        Cost plus(Cost other) {
            return new Cost(primary + other.primary, replica + other.replica, seconds + other.seconds);
        }

        Cost minus(Cost other) {
            return new Cost(primary - other.primary, replica - other.replica, seconds - other.seconds);
        }

        Cost over(int units) {
            return new Cost(primary / units, replica / units, seconds / units);
        }

        double both() {
            return primary + replica;
        }
    }

    private final FaultRelay toPrimary;
    private final FaultRelay toReplica;
    private final Application application;
    private final long start = System.nanoTime();

    Wire(Rig rig, Entrant entrant, boolean withReplica) throws InterruptedException, ExecutionException {
        toPrimary = rig.relayToPrimary();
        toReplica = rig.relayToReplica();
        application = rig.startCounted(entrant, toPrimary, withReplica ? toReplica : null);
        // Both pools open connections in the background, and those handshakes are no part of a transaction.
        int dials;
        do {
            dials = toPrimary.dials() + toReplica.dials();
            Tasks.sleep(SETTLED_AFTER);
        } while (dials != toPrimary.dials() + toReplica.dials());
    }

    Cost ofReads(int reads, Duration pause) throws InterruptedException {
        // The first may pay for a check after the idle time.
        application.read(0);
        Cost before = soFar();
        for (int i = 0; i < reads; i++) {
            Tasks.sleep(pause);
            application.read(0);
        }
        return soFar().minus(before).over(reads);
    }

    Cost ofWrites(int writes) {
        application.write(0);
        Cost before = soFar();
        for (int i = 0; i < writes; i++) {
            application.write(0);
        }
        return soFar().minus(before).over(writes);
    }

    /**
     * A write and the read after it, where the replica serves that. A read that falls back has trips of its own on the
     * primary and leaves the session read-only there, so its pair and the next are left out. All is NaN if none is left.
     */
    Cost ofPairs(int pairs) {
        Cost sum = Cost.NONE;
        int counted = 0;
        boolean formerOnReplica = false;
        Cost before = soFar();
        for (int i = 0; i < pairs; i++) {
            application.write(0);
            boolean onReplica = application.read(0).onReplica();
            Cost after = soFar();
            if (onReplica && formerOnReplica) {
                sum = sum.plus(after.minus(before));
                counted++;
            }
            formerOnReplica = onReplica;
            before = after;
        }
        return sum.over(counted);
    }

    private Cost soFar() {
        return new Cost(toPrimary.roundTrips(), toReplica.roundTrips(), (System.nanoTime() - start) / 1e9);
    }

    @Override
    public void close() throws InterruptedException, ExecutionException {
        try (toPrimary;
                toReplica) {
            application.close();
        }
    }
}
