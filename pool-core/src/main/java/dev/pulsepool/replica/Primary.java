package dev.pulsepool.replica;

import dev.pulsepool.dialect.Standing;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.threads.Scheduler;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps the notes of the primary's position. */
final class Primary implements Probe.Listener {
    private static final long RECONNECT_PACE = TimeUnit.SECONDS.toNanos(1);

    /**
     * What is known, as one value.
     *
     * @param obstacle why no positions can be had, with the cure; null if they can, or if that is not known yet
     * @param failing whether the last question went unanswered
     */
    record Known(
            @Nullable Answer answer, Notes notes, @Nullable String obstacle, boolean failing) {}

    final Probe probe;
    private final WriteLog writes;
    private final Consumer<String> findings;
    private final Runnable changed;

    // Both written by the probe's worker, of which there is one at a time.
    private volatile Known known = new Known(null, Notes.NONE, null, false);
    private volatile long nextReconnectAt;

    Primary(
            Section own,
            Section pooled,
            Scheduler scheduler,
            WriteLog writes,
            Consumer<String> findings,
            Runnable changed) {
        this.probe = new Probe(own, pooled, true, scheduler, this);
        this.writes = writes;
        this.findings = findings;
        this.changed = changed;
    }

    Known known() {
        return known;
    }

    @Override
    public void answered(Answer answer) {
        Standing standing = answer.standing();
        Known former = known;
        boolean sameServer =
                former.answer != null && former.answer.standing().server().equals(standing.server());
        Notes notes = sameServer ? former.notes : Notes.NONE;
        Standing.Progress progress = standing.progress();
        if (standing.readOnly()) {
            findings.accept("The primary is read-only, so its position says nothing of the latest writes; let url"
                    + " lead to the server that takes them.");
        }
        if (standing.readOnly() || isBesideTheWrites(answer)) {
            followTheWrites(answer);
            known = new Known(former.answer, former.notes, former.obstacle, true);
        } else if (progress == null) {
            known = new Known(answer, Notes.NONE, standing.obstacle(), false);
        } else {
            if (!sameServer) {
                writes.watch(standing.server());
            }
            known = new Known(answer, notes.plus(progress, answer.askedAt()), null, false);
        }
        changed.run();
    }

    /** Whether a write has gone to another server since the probe connected, as after a failover. */
    private boolean isBesideTheWrites(Answer answer) {
        WriteLog.Stray stray = writes.stray();
        return stray != null
                && answer.standing().progress() != null
                && !stray.server().equals(answer.standing().server())
                && stray.at() > answer.connectedAt();
    }

    private void followTheWrites(Answer answer) {
        if (answer.receivedAt() >= nextReconnectAt) {
            nextReconnectAt = answer.receivedAt() + RECONNECT_PACE;
            probe.reconnect();
        }
    }

    @Override
    public void failed(String why) {
        Known former = known;
        known = new Known(former.answer, former.notes, former.obstacle, true);
        changed.run();
    }
}
