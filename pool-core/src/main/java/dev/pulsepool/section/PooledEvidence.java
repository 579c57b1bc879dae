package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import org.jspecify.annotations.Nullable;

/** Judges the server by the pooled connections, for when the heartbeat has none of its own. Housekeeper only. */
final class PooledEvidence {

    private final Section section;
    private final Lender<PooledConnection> lender;
    private final Scheduler scheduler;
    private final DriverCalls calls;
    private final Closer closer;
    private final Dialer dialer;
    private final Checker checker;
    private final ServerHealth health;

    private boolean beatUnderWay;

    PooledEvidence(
            Section section,
            Lender<PooledConnection> lender,
            Scheduler scheduler,
            DriverCalls calls,
            Closer closer,
            Dialer dialer,
            Checker checker,
            ServerHealth health) {
        this.lender = lender;
        this.scheduler = scheduler;
        this.calls = calls;
        this.closer = closer;
        this.dialer = dialer;
        this.checker = checker;
        this.section = section;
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

    /** Reports the last connect or statement, and sends nothing. For while the heartbeat is off. */
    void reportLastContact() {
        Outage outage = dialer.outage();
        long lastAnswer = lastAnswerAt();
        boolean spared = outage != null && outage.fault().sparesOpenConnections() && lastAnswer >= 0;
        if (outage == null || outage.failure() == null || spared || lastAnswer > outage.since()) {
            long last = Math.max(lastAnswer, dialer.lastSuccessAt());
            if (last >= 0) {
                health.alive(last);
            }
        } else {
            reportDown(outage, outage.failure());
        }
    }

    /** Takes the place of a beat while no login is possible. False if it is too early to tell. */
    boolean judge(Outage outage, long now) {
        if (beatUnderWay) {
            return false;
        }
        boolean spared = outage.fault().sparesOpenConnections();
        long lastAnswer = lastAnswerAt();
        boolean recent = lastAnswer >= 0
                && now - lastAnswer <= section.settings().heartbeatPeriod().toNanos();
        if (recent && lastAnswer > outage.since()) {
            health.alive(lastAnswer);
            return true;
        }
        for (PooledConnection pooled : lender.slots()) {
            if (lender.isTrusted(pooled) && pooled.tryHold()) {
                beatOn(pooled);
                return true;
            }
        }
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

    private void beatOn(PooledConnection pooled) {
        beatUnderWay = true;
        long timeout = section.settings().heartbeatTimeout().toNanos();
        long start = section.now();
        calls.start(
                "The heartbeat",
                timeout,
                () -> {
                    pooled.physical().check(section.settings().heartbeatQuery(), timeout);
                    return section.now() - start;
                },
                latency -> {
                    pooled.answered(lender.now());
                    checker.putBack(pooled);
                    scheduler.post(() -> {
                        beatUnderWay = false;
                        health.answered(latency);
                    });
                },
                failure -> scheduler.post(() -> beatFailed(pooled, failure)));
    }

    private void beatFailed(PooledConnection pooled, Throwable failure) {
        beatUnderWay = false;
        section.suspect("a beat failed");
        boolean timedOut = failure instanceof DeadlineExceeded;
        health.failed(timedOut ? HeartbeatState.TIMEOUT : HeartbeatState.ERROR, failure);
        if (timedOut) {
            closer.discard(pooled, CloseReason.BROKEN);
        } else {
            // Perhaps only the heartbeat's query is at fault; the check will tell.
            checker.putBack(pooled);
        }
    }
}
