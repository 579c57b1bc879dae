package dev.pulsepool.heartbeat;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.upkeep.Outage;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import dev.pulsepool.upkeep.Upkeep;
import org.jspecify.annotations.Nullable;

/** Judges the server by the pooled connections, for when the heartbeat has none of its own. Housekeeper only. */
final class PooledEvidence {

    private final PoolContext context;
    private final Upkeep upkeep;
    private final ServerHealth health;

    private boolean beatUnderWay;

    PooledEvidence(PoolContext context, Upkeep upkeep, ServerHealth health) {
        this.context = context;
        this.upkeep = upkeep;
        this.health = health;
    }

    /** When a pooled connection last got an answer, or -1. */
    long lastAnswerAt() {
        long last = -1;
        for (PoolContext section : context.sections()) {
            for (PooledConnection pooled : section.lender.slots()) {
                last = Math.max(last, pooled.answeredAt());
            }
        }
        return last;
    }

    /** Reports the last connect or statement, and sends nothing. For while the heartbeat is off. */
    void reportLastContact() {
        Outage outage = upkeep.dialer.outage();
        long lastAnswer = lastAnswerAt();
        boolean spared = outage != null && outage.fault().sparesOpenConnections() && lastAnswer >= 0;
        if (outage == null || outage.failure() == null || spared || lastAnswer > outage.since()) {
            long last = Math.max(lastAnswer, upkeep.dialer.lastSuccessAt());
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
                && now - lastAnswer <= context.settings().heartbeatPeriod().toNanos();
        if (recent && lastAnswer > outage.since()) {
            health.alive(lastAnswer);
            return true;
        }
        for (PooledConnection pooled : context.lender.slots()) {
            if (context.lender.isTrusted(pooled) && pooled.tryHold()) {
                beatOn(pooled);
                return true;
            }
        }
        int lent = context.lender.count(Slot.State.LENT);
        // Such a dial may never have left this process, so it cannot outweigh a missed beat.
        boolean unproven = outage.fault() == ConnectFault.OTHER && health.state() == HeartbeatState.TIMEOUT;
        if (spared && lent > 0 && !unproven) {
            // The server answered the login, and its connections are busy: that is no outage.
            health.alive(now);
        } else if (spared && !context.lender.slots().isEmpty()) {
            return false;
        } else {
            reportDown(outage, outage.failure());
        }
        return true;
    }

    private void reportDown(Outage outage, @Nullable Throwable failure) {
        health.failed(
                outage.fault() == ConnectFault.MUTE ? HeartbeatState.TIMEOUT : HeartbeatState.ERROR,
                failure != null ? failure : new DeadlineExceeded("A connect", context.now() - outage.since()));
    }

    private void beatOn(PooledConnection pooled) {
        beatUnderWay = true;
        long timeout = context.settings().heartbeatTimeout().toNanos();
        long start = context.now();
        context.calls.start(
                "The heartbeat",
                timeout,
                () -> {
                    pooled.physical().check(context.settings().heartbeatQuery(), timeout);
                    return context.now() - start;
                },
                latency -> {
                    pooled.answered(context.lender.now());
                    upkeep.checker.putBack(pooled);
                    context.scheduler.post(() -> {
                        beatUnderWay = false;
                        health.answered(latency);
                    });
                },
                failure -> context.scheduler.post(() -> beatFailed(pooled, failure)));
    }

    private void beatFailed(PooledConnection pooled, Throwable failure) {
        beatUnderWay = false;
        context.suspect("a beat failed");
        boolean timedOut = failure instanceof DeadlineExceeded;
        health.failed(timedOut ? HeartbeatState.TIMEOUT : HeartbeatState.ERROR, failure);
        if (timedOut) {
            upkeep.closer.discard(pooled, CloseReason.BROKEN);
        } else {
            // Perhaps only the heartbeat's query is at fault; the check will tell.
            upkeep.checker.putBack(pooled);
        }
    }
}
