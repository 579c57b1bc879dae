package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.threads.DeadlineExceeded;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Judges the server by the pooled connections, for when the heartbeat has none of its own. Housekeeper only. */
final class PooledEvidence {

    private final Section section;
    private final Lender<PooledConnection> lender;
    private final HeldCalls held;
    private final ErrorRules errors;
    private final Closer closer;
    private final Checker checker;
    private final ServerHealth health;

    // Set by the worker that made a beat, and taken by the housekeeper.
    private final AtomicReference<@Nullable Beat> ended = new AtomicReference<>();
    // When the beat under way will be missed, or -1 if none is awaited.
    private long overdueAt = -1;
    private long lastMissAt = -1;

    PooledEvidence(
            Section section,
            Lender<PooledConnection> lender,
            HeldCalls held,
            ErrorRules errors,
            Closer closer,
            Checker checker,
            ServerHealth health) {
        this.section = section;
        this.lender = lender;
        this.held = held;
        this.errors = errors;
        this.closer = closer;
        this.checker = checker;
        this.health = health;
    }

    /** When a pooled connection last got an answer, or -1. */
    long lastAnswerAt() {
        long last = -1;
        for (Section each : section.siblings()) {
            for (PooledConnection pooled : each.connections()) {
                last = Math.max(last, pooled.answeredAt());
            }
        }
        return last;
    }

    /** Why connects fail, if no pooled connection is left to serve a borrower either; else null. */
    @Nullable
    Throwable lockout(long now) {
        Outage outage = section.outage();
        return outage != null && lender.slots().stream().noneMatch(pooled -> mayServe(pooled, now))
                ? outage.failure()
                : null;
    }

    /** A loan that has outlasted a borrower's patience serves nobody else. In a full pool, that is only being busy. */
    private boolean mayServe(PooledConnection pooled, long now) {
        boolean longLoan = pooled.state() == Slot.State.LENT
                && now - pooled.lentAt()
                        > section.settings().connectionTimeout().toNanos();
        return !held.isLate(pooled, now) && (!longLoan || section.percentLent() >= 100);
    }

    /** Checks one idle connection if none has answered lately: they can all be dead while the heartbeat's lives. */
    void checkIfQuiet(long now) {
        if (held.size() > 0
                || now - lastAnswerAt() <= section.settings().heartbeatPeriod().toNanos()) {
            return;
        }
        List<PooledConnection> all = lender.slots();
        for (int i = all.size() - 1; i >= 0; i--) {
            if (all.get(i).tryHold()) {
                checker.check(all.get(i));
                return;
            }
        }
    }

    /** Reports the last connect or statement, and sends nothing. For while the heartbeat is off. */
    void reportLastContact() {
        Outage outage = section.outage();
        long lastAnswer = lastAnswerAt();
        boolean spared = outage != null && outage.fault().sparesOpenConnections() && lastAnswer >= 0;
        if (outage == null || outage.failure() == null || spared || lastAnswer > outage.since()) {
            long last = Math.max(lastAnswer, section.lastDialSuccessAt());
            if (last >= 0) {
                health.alive(last);
            }
        } else {
            reportDown(outage, outage.failure());
        }
    }

    /** Takes the place of a beat on the heartbeat's own connection. False if it is too early to tell. */
    boolean judge(long now) {
        if (overdueAt >= 0) {
            return false;
        }
        Outage outage = section.outage();
        long lastAnswer = lastAnswerAt();
        boolean answered = lastAnswer > Math.max(lastMissAt, outage == null ? -1 : outage.since())
                && now - lastAnswer <= section.settings().heartbeatPeriod().toNanos();
        if ((outage == null || !answered) && beatOnIdle(now)) {
            return true;
        }
        if (answered) {
            health.alive(lastAnswer);
            return true;
        }
        if (outage == null) {
            // Long calls on every connection are no sign of trouble.
            boolean busy = lender.count(Slot.State.LENT) > 0 && health.state() == HeartbeatState.OK;
            if (busy) {
                health.alive(now);
            }
            return busy;
        }
        boolean spared = outage.fault().sparesOpenConnections();
        int lent = lender.count(Slot.State.LENT);
        // Such a dial may never have left this process, so it cannot outweigh a missed beat.
        boolean unproven = outage.fault() == ConnectFault.OTHER && health.state() == HeartbeatState.TIMEOUT;
        if (spared && lent > 0 && !unproven) {
            // The server answered the login, and its connections are busy: that is no outage.
            health.alive(now);
        } else if (spared && !lender.slots().isEmpty()) {
            return false;
        } else {
            reportDown(outage, outage.failure());
        }
        return true;
    }

    private void reportDown(Outage outage, @Nullable Throwable failure) {
        health.failed(
                outage.fault() == ConnectFault.MUTE ? HeartbeatState.TIMEOUT : HeartbeatState.ERROR,
                failure != null ? failure : new DeadlineExceeded("A connect", section.now() - outage.since()));
    }

    private boolean beatOnIdle(long now) {
        List<PooledConnection> all = lender.slots();
        // From the end, where borrowers look last.
        for (int i = all.size() - 1; i >= 0; i--) {
            PooledConnection pooled = all.get(i);
            if (lender.isTrusted(pooled) && pooled.tryHold()) {
                int epoch = lender.epoch();
                long timeout = section.settings().heartbeatTimeout().toNanos();
                overdueAt = now + timeout;
                held.start(
                        pooled,
                        false,
                        timeout,
                        () -> Beat.on(pooled.physical(), section, errors),
                        beat -> passOn(pooled, epoch, beat),
                        failure -> passOn(pooled, epoch, new Beat(0, failure, true)));
                return true;
            }
        }
        return false;
    }

    private void passOn(PooledConnection pooled, int epoch, Beat beat) {
        ended.set(beat);
        if (beat.failure() == null) {
            checker.putBackProven(pooled, epoch);
        } else if (beat.fatal()) {
            section.suspectKill("a beat found its connection closed");
            closer.discard(pooled, CloseReason.BROKEN);
        } else {
            // Perhaps only the heartbeat's query is at fault; the check will tell.
            checker.check(pooled);
        }
        section.wake();
    }

    /** Reports how the beat under way has fared. Returns whether another is called for at once. */
    boolean review(long now) {
        Beat beat = ended.getAndSet(null);
        if (beat == null) {
            if (overdueAt >= 0 && now >= overdueAt) {
                overdueAt = -1;
                beatMissed(section.settings().heartbeatTimeout().toNanos(), now);
            }
            return false;
        }
        overdueAt = -1;
        if (beat.failure() == null) {
            health.answered(beat.latency());
        } else if (!beat.fatal()) {
            health.failed(HeartbeatState.ERROR, beat.failure());
        }
        // One closed connection says little of the server.
        return beat.fatal();
    }

    void beatMissed(long timeout, long now) {
        lastMissAt = now;
        section.suspect("a beat was missed");
        health.failed(HeartbeatState.TIMEOUT, new DeadlineExceeded("The heartbeat", timeout));
    }
}
