package dev.pulsepool.replica;

import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Replication.Kinship;
import dev.pulsepool.dialect.Standing.Progress;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a replica follows the primary. Its position is compared only with one that the primary gave later,
 * or every write in between would look like another's. Not thread-safe.
 */
final class Lineage {
    // The oldest and the newest answer that have not been compared yet.
    private @Nullable Answer oldest;
    private @Nullable Answer newest;
    private @Nullable Progress compared;
    private @Nullable Kinship kinship;

    /** Null until it is known. */
    @Nullable
    Kinship kinship() {
        return kinship;
    }

    /** The server may have been set up anew, so what was found holds no longer. */
    void forget() {
        oldest = null;
        newest = null;
        compared = null;
        kinship = null;
    }

    void answered(Answer answer) {
        oldest = oldest == null ? answer : oldest;
        newest = answer;
    }

    void compare(Answer primary, Replication replication) {
        Answer replica = newest != null && newest.receivedAt() <= primary.askedAt() ? newest : oldest;
        Progress ofPrimary = primary.standing().progress();
        Progress ofReplica = replica == null ? null : replica.standing().progress();
        if (replica == null || replica.receivedAt() > primary.askedAt() || ofPrimary == null || ofReplica == null) {
            return;
        }
        // Once it has diverged, the primary's numbers may catch up with its own, and would then prove nothing.
        if (kinship != Kinship.DIVERGED) {
            kinship = replication.kinship(ofPrimary, ofReplica, compared != null ? compared : ofReplica);
        }
        compared = ofReplica;
        oldest = newest != null && newest.askedAt() > replica.askedAt() ? newest : null;
        newest = oldest;
    }
}
