package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** Retires connections that are old, idle or too many, and keeps the rest alive. Housekeeper only. */
final class Evictor {

    private static final long RECENT_LOGIN = TimeUnit.SECONDS.toNanos(1);

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final Dialer dialer;
    private final Grower grower;
    private final Checker checker;
    private final Closer closer;

    private long lastRunAt;
    private boolean awaitsLoginProof;

    Evictor(
            SectionControl section,
            Lender<PooledConnection> lender,
            Dialer dialer,
            Grower grower,
            Checker checker,
            Closer closer) {
        this.lender = lender;
        this.section = section;
        this.dialer = dialer;
        this.grower = grower;
        this.checker = checker;
        this.closer = closer;
        this.lastRunAt = section.now();
    }

    void tick(long now, boolean serverIsOk) {
        PoolSettings settings = section.settings();
        shrinkToMaxSize(settings);
        keepAlive(settings, now);
        if (!section.traits().inMemory()) {
            endLifetimes(settings, now);
        }
        if (now - lastRunAt >= settings.evictionInterval().toNanos()) {
            lastRunAt = now;
            if (serverIsOk) {
                evictionRun(settings, now);
            }
        }
    }

    private void shrinkToMaxSize(PoolSettings settings) {
        List<PooledConnection> all = lender.slots();
        if (all.size() > settings.maxSize()) {
            List<PooledConnection> staying = all.stream()
                    .filter(pooled -> !pooled.isMarkedForRetirement())
                    .toList();
            int surplus = staying.size() - settings.maxSize();
            // Idle ones first. A lent one goes when it comes back.
            for (Slot.State state : List.of(Slot.State.IDLE, Slot.State.HELD, Slot.State.LENT)) {
                for (PooledConnection pooled : staying) {
                    if (surplus > 0 && pooled.state() == state && !pooled.isMarkedForRetirement()) {
                        pooled.markForRetirement(CloseReason.SURPLUS);
                        surplus--;
                    }
                }
            }
        }
    }

    private void keepAlive(PoolSettings settings, long now) {
        for (PooledConnection pooled : lender.slots()) {
            // Also one that is lent: borrows that send nothing do not keep the server from timing it out.
            if (now >= keepaliveAt(pooled, settings) && pooled.state() != Slot.State.HELD) {
                pooled.distrust();
            }
        }
    }

    private static long keepaliveAt(PooledConnection pooled, PoolSettings settings) {
        long configured = settings.keepaliveTime().toNanos();
        if (configured == 0) {
            return Long.MAX_VALUE;
        }
        long paced = pooled.physical().facts().withinIdleLimit(configured);
        // Asked last, as it is the slowest and seldom matters.
        return pooled.answeredAt()
                + (paced == configured || settings.isExplicit(Setting.KEEPALIVE_TIME) ? configured : paced);
    }

    /** When a tick will next find work, if nothing is borrowed until then. */
    long nextDueAt() {
        PoolSettings settings = section.settings();
        long lifetime = section.traits().inMemory() ? 0 : settings.maxLifetime().toNanos();
        long due = lastRunAt + settings.evictionInterval().toNanos();
        for (PooledConnection pooled : lender.slots()) {
            due = Math.min(due, keepaliveAt(pooled, settings));
            if (lifetime > 0) {
                due = Math.min(due, pooled.expiresAt(lifetime));
            }
        }
        return due;
    }

    /** Retires a few at a time, and only while logins work: the first replacement shows whether they still do. */
    private void endLifetimes(PoolSettings settings, long now) {
        long lifetime = settings.maxLifetime().toNanos();
        awaitsLoginProof = false;
        if (lifetime == 0 || dialer.outage() != null || grower.opening() > 0 || closer.closing() > 0) {
            return;
        }
        List<PooledConnection> all = lender.slots();
        if (all.size() == 1 && settings.heartbeatEnabled() && now - dialer.lastLoginProofAt() > RECENT_LOGIN) {
            // The last connection is no stake for that test, so a spare dial goes first.
            awaitsLoginProof =
                    now >= all.get(0).expiresAt(lifetime) && !all.get(0).isMarkedForRetirement();
            return;
        }
        int allowed = 1 + all.size() / 20;
        for (PooledConnection pooled : all) {
            if (allowed > 0 && !pooled.isMarkedForRetirement() && now >= pooled.expiresAt(lifetime)) {
                pooled.markForRetirement(CloseReason.LIFETIME);
                allowed--;
            }
        }
    }

    boolean awaitsLoginProof() {
        // The proof may have come since the last tick.
        return awaitsLoginProof && section.now() - dialer.lastLoginProofAt() > RECENT_LOGIN;
    }

    private void evictionRun(PoolSettings settings, long now) {
        List<PooledConnection> idle = longestIdleFirst();
        int remaining = idle.size();
        for (PooledConnection pooled : idle) {
            if (section.traits().inMemory() || remaining <= settings.minIdle()) {
                break;
            }
            boolean surplus = remaining > settings.maxIdle();
            long idleTimeout = settings.idleTimeout().toNanos();
            if (surplus || (idleTimeout > 0 && now - pooled.returnedAt() >= idleTimeout)) {
                CloseReason reason = surplus ? CloseReason.SURPLUS : CloseReason.IDLE;
                if (pooled.tryHold()) {
                    closer.retire(pooled, reason);
                } else if (pooled.state() == Slot.State.HELD) {
                    // Keepalive may well be checking it at every run.
                    pooled.markForRetirement(reason);
                }
                remaining--;
            }
        }
        if (settings.testWhileIdle()) {
            testIdle(settings.testsPerEvictionRun());
        }
        grower.refill();
    }

    private void testIdle(int limit) {
        int left = limit == 0 ? Integer.MAX_VALUE : limit;
        for (PooledConnection pooled : sortedBy(PooledConnection::answeredAt)) {
            if (left > 0 && pooled.tryHold()) {
                checker.check(pooled);
                left--;
            }
        }
    }

    private List<PooledConnection> longestIdleFirst() {
        return sortedBy(PooledConnection::returnedAt).stream()
                .filter(pooled -> pooled.state() != Slot.State.LENT && !pooled.isMarkedForRetirement())
                .toList();
    }

    // The times are read once, since they change while the list is sorted.
    private List<PooledConnection> sortedBy(ToLongFunction<PooledConnection> time) {
        return lender.slots().stream()
                .map(pooled -> Map.entry(pooled, time.applyAsLong(pooled)))
                .sorted(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .toList();
    }
}
