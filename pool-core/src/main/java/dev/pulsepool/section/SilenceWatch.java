package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.HeartbeatState;
import dev.pulsepool.dialect.ConnectFault;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Frees borrowers that are stuck on a host that has vanished. It acts only when, for all of {@code abort-after}, beats
 * and fresh dials were tried and nothing at all was answered, so a slow query on a live host is safe. Housekeeper only.
 */
final class SilenceWatch {

    private static final Logger LOG = LoggerFactory.getLogger(SilenceWatch.class);
    private static final long PAUSE = TimeUnit.SECONDS.toNanos(1);

    private final Section section;
    private final Dialer dialer;
    private final ServerHealth health;
    private final PooledEvidence evidence;

    private long lastTickAt;

    // The last time that there was no reason to call the server silent.
    private long doubtAt;

    SilenceWatch(Section section, Dialer dialer, ServerHealth health, PooledEvidence evidence) {
        this.dialer = dialer;
        this.section = section;
        this.health = health;
        this.evidence = evidence;
    }

    void tick(long now, boolean beating) {
        // While this JVM was paused nothing was tried, and answers may be waiting to be read.
        boolean wasPaused = now - lastTickAt > PAUSE;
        lastTickAt = now;
        Outage outage = dialer.outage();
        if (wasPaused
                || !beating
                || health.state() != HeartbeatState.TIMEOUT
                || outage == null
                || outage.fault() != ConnectFault.MUTE
                || now - outage.lastDialAt() > dialer.longestSilentPause()) {
            doubtAt = now;
            return;
        }
        long limit = section.settings().heartbeatAbortAfter().toNanos();
        long silence = now - Math.max(doubtAt, evidence.lastAnswerAt());
        if (limit > 0 && silence >= limit && section.traits().abortsOnSilence()) {
            abortLoans("the server gave no answer to beats or new connects for " + Failures.duration(silence)
                    + " (heartbeat.abort-after)");
        }
    }

    private void abortLoans(String why) {
        int freed = 0;
        for (Section each : section.siblings()) {
            for (PooledConnection pooled : each.connections()) {
                freed += each.revoke(pooled, pooled.lease(), CloseReason.SILENT, why, null) ? 1 : 0;
            }
        }
        if (freed > 0) {
            LOG.warn("Pool \"{}\": ended {} lent connections, because {}", section.name(), freed, why);
        }
    }
}
