package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.dialect.socket.CountingSocket;
import dev.pulsepool.dialect.socket.TcpTable;
import dev.pulsepool.dialect.socket.TightKeepalive;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.server.DialGate;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.threads.DriverCalls;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Frees calls that are blocked on a lost host, by TCP's own word. Tight keepalive fails a read whose peer is gone. Where
 * sent data is unacknowledged keepalive does not act, so the kernel's retransmissions are watched. Housekeeper only.
 */
final class LostHostWatch {

    private static final Logger LOG = LoggerFactory.getLogger(LostHostWatch.class);
    private static final long PACE = TimeUnit.MILLISECONDS.toNanos(400);
    private static final long TIGHTEN_AFTER = TimeUnit.SECONDS.toNanos(2);
    private static final long READ_TABLE_AFTER = TimeUnit.SECONDS.toNanos(10);
    // A retransmission that is sent before this may have met a partition that has healed since.
    private static final long SHORT_PARTITION = TimeUnit.MILLISECONDS.toNanos(15_500);
    private static final long TIME_TO_ANSWER = TimeUnit.SECONDS.toNanos(1);
    // Retransmissions double their gaps, so the first after a short partition can come later than this.
    private static final long UNREACHABLE_FOR = TimeUnit.SECONDS.toNanos(27);

    /** A read or write during which no byte has moved. */
    private static final class Blockage {
        final CountingSocket socket;
        final long bytes;
        final long since;

        @Nullable
        TightKeepalive keepalive;

        boolean acknowledged;
        long unansweredSince;
        int tries;
        long sampledAt;
        long lastChanceAt = Long.MAX_VALUE;

        Blockage(CountingSocket socket, long now) {
            this.socket = socket;
            this.bytes = bytesOf(socket);
            this.since = now;
            this.unansweredSince = now;
        }

        boolean lasts() {
            return socket.isInUse() && bytesOf(socket) == bytes;
        }

        boolean needsTable(long now) {
            return !acknowledged && now - since >= READ_TABLE_AFTER;
        }

        /** Returns whether a retransmission or connects that a short partition cannot explain have gone unanswered. */
        boolean isLost(int triesNow, long now, boolean unreachable) {
            if (triesNow < 0) {
                return false;
            }
            if (triesNow == 0 || triesNow < tries) {
                // A read sends nothing more, so keepalive covers it from here on.
                acknowledged = triesNow == 0 && !socket.isWriting();
                unansweredSince = now;
                lastChanceAt = Long.MAX_VALUE;
            } else if (triesNow > tries && sampledAt - unansweredSince >= SHORT_PARTITION) {
                lastChanceAt = Math.min(lastChanceAt, now + TIME_TO_ANSWER);
            }
            tries = triesNow;
            sampledAt = now;
            return now >= lastChanceAt || (unreachable && now - unansweredSince >= UNREACHABLE_FOR);
        }

        private static long bytesOf(CountingSocket socket) {
            return socket.bytesSent() + socket.bytesReceived();
        }
    }

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final DriverCalls calls;
    private final DialGate gate;
    private final Closer closer;
    private final Map<PooledConnection, Blockage> blocked = new HashMap<>();
    private long nextLookAt;
    private boolean reading;

    LostHostWatch(SectionControl section, Lender<PooledConnection> lender, PoolServices pool, Closer closer) {
        this.section = section;
        this.lender = lender;
        this.calls = pool.calls();
        this.gate = pool.server().gate();
        this.closer = closer;
    }

    /** Whether this watch has all the proof it needs for a connection. */
    static boolean covers(PooledConnection pooled) {
        return pooled.physical().socket() != null && TcpTable.isAvailable();
    }

    void tick(long now) {
        if (now < nextLookAt) {
            return;
        }
        nextLookAt = now + PACE;
        boolean on = !section.settings().isExplicit(Setting.HEARTBEAT_ABORT_AFTER);
        blocked.values().removeIf(blockage -> hasEnded(blockage, on));
        for (PooledConnection pooled : lender.slots()) {
            CountingSocket socket = pooled.physical().socket();
            if (on && socket != null && socket.isInUse()) {
                Blockage blockage = blocked.computeIfAbsent(pooled, key -> new Blockage(socket, now));
                if (blockage.keepalive == null && now - blockage.since >= TIGHTEN_AFTER) {
                    blockage.keepalive = TightKeepalive.on(socket);
                }
            }
        }
        if (reading || blocked.isEmpty() || !TcpTable.isAvailable()) {
            return;
        }
        List<CountingSocket> sockets = blocked.values().stream()
                .filter(each -> each.needsTable(now))
                .map(each -> each.socket)
                .toList();
        if (!sockets.isEmpty()) {
            calls.of(() -> TcpTable.read(sockets), table -> judge(table, now), failure -> reading = false)
                    .forHousekeeper()
                    .start();
            reading = true;
        }
    }

    private static boolean hasEnded(Blockage blockage, boolean on) {
        boolean ended = !on || !blockage.lasts();
        if (ended && blockage.keepalive != null) {
            blockage.keepalive.loosen();
        }
        return ended;
    }

    private void judge(TcpTable table, long readAt) {
        reading = false;
        blocked.forEach((pooled, blockage) -> {
            // Read first, so that it is the lease of the loan that is then seen to be blocked.
            long lease = pooled.lease();
            if (blockage.needsTable(readAt)
                    && blockage.isLost(table.unansweredTries(blockage.socket), readAt, gate.isUnreachable())
                    && blockage.lasts()) {
                String why =
                        "its host acknowledged nothing for " + Failures.duration(readAt - blockage.unansweredSince);
                if (closer.revoke(pooled, lease, CloseReason.SILENT, why, null)) {
                    LOG.warn("Pool \"{}\": ended a blocked call, because {}", section.name(), why);
                    section.suspect("a host is lost");
                } else if (pooled.state() == Slot.State.HELD) {
                    pooled.physical().cutSocket();
                }
            }
        });
    }
}
