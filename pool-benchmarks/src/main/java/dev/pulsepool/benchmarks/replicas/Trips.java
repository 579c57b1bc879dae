package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.replicas.Wire.Cost;
import dev.pulsepool.testkit.JdbcFlavor;
import java.time.Duration;

/**
 * What a replica costs in round trips.
 *
 * @param read to both servers, for a read-only transaction while nothing is written
 * @param alone on the primary, for a write among writes
 * @param alternating on the primary, for a write that a read follows
 * @param readAfterWrite on the replica, beyond those of a read while nothing is written
 */
record Trips(double read, Extra alone, Extra alternating, double readAfterWrite) {
    static final double TARGET_FOR_READ = 2.3;

    /**
     * The trips for each write beyond those of the same pool without a replica.
     *
     * @param periodic how many of them the pool may have made by the clock, whatever was written
     */
    record Extra(double trips, double periodic) {
        private static Extra of(Cost cost, Cost withoutReplica, int writes) {
            // A note of the position each second and a heartbeat in five, and one more of each at the count's edge.
            return new Extra(cost.primary() - withoutReplica.primary(), 1.2 * cost.seconds() + 2.0 / writes);
        }

        boolean isWithin(int target) {
            return trips <= target + periodic;
        }
    }

    static Trips of(Rig rig, Entrant entrant, int units) throws Exception {
        Cost plainWrite;
        try (Wire wire = new Wire(rig, entrant, false)) {
            plainWrite = wire.ofWrites(units);
        }
        try (Wire wire = new Wire(rig, entrant, true)) {
            Cost read = wire.ofReads(units, Duration.ZERO);
            Cost pair = wire.ofPairs(units);
            Cost write = wire.ofWrites(units);
            return new Trips(
                    read.both(),
                    Extra.of(write, plainWrite, units),
                    Extra.of(pair, plainWrite, units),
                    pair.replica() - read.replica());
        }
    }

    /** To both servers, for a read that shares the pool's background questions with no other. */
    static double ofRareRead(Rig rig, Entrant entrant, int reads) throws Exception {
        try (Wire wire = new Wire(rig, entrant, true)) {
            return wire.ofReads(reads, Duration.ofMillis(400)).both();
        }
    }

    /** Only Connector/J hands over the position that comes with the reply to a commit. */
    static int targetForWrite(JdbcFlavor flavor) {
        return flavor == JdbcFlavor.MYSQL || flavor == JdbcFlavor.CONNECTOR_J ? 0 : 1;
    }
}
