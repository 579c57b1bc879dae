package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.socket.CountingSocket;
import dev.pulsepool.server.DialGate;
import dev.pulsepool.settings.Setting;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Acts when, for all of {@code abort-after}, beats and fresh dials were tried and nothing at all was answered. If the user
 * has set that, every loan is ended. If not, only calls under way that {@link LostHostWatch} cannot see, and only when not
 * even TCP connects. Housekeeper only.
 */
final class SilenceWatch {

    private static final Logger LOG = LoggerFactory.getLogger(SilenceWatch.class);
    private static final long PAUSE = TimeUnit.SECONDS.toNanos(1);

    private final Section section;
    private final DialGate gate;

    private long lastTickAt;
    // The last time that there was no reason to call the server silent.
    private long doubtAt;
    private long activity;

    SilenceWatch(Section section, DialGate gate) {
        this.section = section;
        this.gate = gate;
    }

    void tick(long now, boolean beatsAreMissed, LongSupplier lastAnswerAt) {
        // While this JVM was paused nothing was tried, and answers may be waiting to be read.
        boolean wasPaused = now - lastTickAt > PAUSE;
        lastTickAt = now;
        boolean asked = section.settings().isExplicit(Setting.HEARTBEAT_ABORT_AFTER);
        if (wasPaused || !beatsAreMissed || !gate.isStalled() || (!asked && bytesMayHaveCome())) {
            doubtAt = now;
            return;
        }
        long limit = section.settings().heartbeatAbortAfter().toNanos();
        long silence = now - Math.max(doubtAt, lastAnswerAt.getAsLong());
        if (limit > 0 && silence >= limit && section.traits().abortsOnSilence() && (asked || gate.isUnreachable())) {
            abortLoans(
                    pooled -> asked || (pooled.isInCall() && !LostHostWatch.covers(pooled)),
                    "the server gave no answer to beats or new connects for " + Failures.duration(silence)
                            + " (heartbeat.abort-after)");
        }
    }

    private boolean bytesMayHaveCome() {
        long former = activity;
        activity = 0;
        for (Section each : section.siblings()) {
            for (PooledConnection pooled : each.connections()) {
                CountingSocket socket = pooled.physical().socket();
                activity += socket != null ? socket.bytesReceived() : pooled.callsEnded();
            }
        }
        // It falls when a connection goes.
        return activity > former;
    }

    private void abortLoans(Predicate<PooledConnection> chosen, String why) {
        int freed = 0;
        for (Section each : section.siblings()) {
            for (PooledConnection pooled : each.connections()) {
                long lease = pooled.lease();
                freed += chosen.test(pooled) && each.revoke(pooled, lease, CloseReason.SILENT, why, null) ? 1 : 0;
            }
        }
        if (freed > 0) {
            LOG.warn("Pool \"{}\": ended {} lent connections, because {}", section.name(), freed, why);
        }
    }
}
