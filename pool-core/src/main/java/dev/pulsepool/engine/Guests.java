package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.connect.UrlLogin;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.upkeep.Borrowing;
import dev.pulsepool.upkeep.Capacity;
import dev.pulsepool.upkeep.Counters;
import dev.pulsepool.upkeep.Phase;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * The sections for alternate users and one-off connections. Each login has a section of its own, so a connection goes
 * only to a caller who gave the very user and password that opened it. A section lives while it is in use.
 */
final class Guests {

    private static final int SPARE_SECTIONS = 64;

    /** A section and whose it is. Without a login it is the one for one-off connections. */
    static final class Guest {
        final @Nullable Credentials login;
        final Section section;
        final Capacity quota;

        // Borrows under way. Guarded by the control lock.
        private int callers;

        private Guest(@Nullable Credentials login, Section section, Capacity quota) {
            this.login = login;
            this.section = section;
            this.quota = quota;
        }
    }

    private final PoolContext host;
    private final Sources sources;
    private final Extensions extensions;
    private final Object control;

    // Changed under the control lock, which also guards phases and settings: a new section cannot miss a change.
    private final List<Guest> guests = new CopyOnWriteArrayList<>();

    Guests(PoolContext host, Sources sources, Extensions extensions, Object control) {
        this.host = host;
        this.sources = sources;
        this.extensions = extensions;
        this.control = control;
    }

    List<Guest> all() {
        return guests;
    }

    ConnectionHandle borrowAs(Credentials login, @Nullable BorrowTiming timing) throws SQLException {
        if (sources.source().urlLogin() != UrlLogin.NONE) {
            throw new SQLFeatureNotSupportedException("Pool \"" + host.name + "\" has a login in its url,"
                    + " which a driver may prefer to the caller's. Move it to username and password.");
        }
        Guest guest = arrive(login);
        try {
            return guest.section.borrowWatched(timing, Pool.CONFIGURED_TIMEOUT);
        } finally {
            leave(guest);
        }
    }

    ConnectionHandle borrowOneOff() throws SQLException {
        Guest guest = arrive(null);
        try {
            PooledConnection pooled = guest.section.borrowing.borrow(guest.section.borrowing.timeoutNanos());
            WatchedHandle.Watcher singleUse = new SingleUse();
            singleUse.moved(pooled);
            return new WatchedHandle(guest.section.desk, pooled, singleUse);
        } finally {
            leave(guest);
        }
    }

    private static final class SingleUse implements WatchedHandle.Watcher {
        @Override
        public void moved(PooledConnection to) {
            to.doom(CloseReason.SURPLUS);
        }

        @Override
        public void closed() {}
    }

    private Guest arrive(@Nullable Credentials login) throws SQLException {
        synchronized (control) {
            if (host.phase() == Phase.CLOSED) {
                throw Borrowing.poolClosed(host.name);
            }
            Guest guest = guests.stream()
                    .filter(known -> Objects.equals(known.login, login) && !isClosed(known))
                    .findFirst()
                    .orElse(null);
            if (guest == null) {
                guest = open(login);
            }
            guest.callers++;
            return guest;
        }
    }

    private static boolean isClosed(Guest guest) {
        return guest.section.context.phase() == Phase.CLOSED;
    }

    private Guest open(@Nullable Credentials login) throws SQLException {
        if (guests.size() >= host.settings().maxSize() + SPARE_SECTIONS) {
            throw new SQLTransientConnectionException(
                    "Pool \"" + host.name + "\": " + guests.size() + " different logins are in use or waiting already.",
                    "08001");
        }
        Extensions own = extensions.copy();
        Capacity quota = quotaOf(login);
        Counters counters = login == null ? new Counters() : host.counters;
        if (login != null) {
            // Not as settings, which would trim the name.
            Credentials exact = new Credentials(login.username(), Objects.requireNonNullElse(login.password(), ""));
            own.credentials = () -> exact;
        }
        PoolSettings settings = settingsFor(login, host.settings());
        Section section = new Section(demand -> host.guest(settings, quota, counters, demand), sources, own);
        section.context.setPhase(host.phase());
        Guest guest = new Guest(login, section, quota);
        guests.add(guest);
        return guest;
    }

    /** A user's logins share one quota, however many passwords are tried. */
    private Capacity quotaOf(@Nullable Credentials login) {
        if (login == null) {
            return new Capacity(() -> host.settings().maxSize(), null);
        }
        return guests.stream()
                .filter(other -> other.login != null && Objects.equals(other.login.username(), login.username()))
                .map(other -> other.quota)
                .findFirst()
                .orElseGet(() -> new Capacity(() -> host.settings().alternateUsersMaxSizePerUser(), host.places));
    }

    private static PoolSettings settingsFor(@Nullable Credentials login, PoolSettings pool) {
        Map<String, @Nullable Object> changes = new HashMap<>();
        changes.put("min-idle", 0);
        changes.put("initial-size", 0);
        changes.put("acquire-increment", 1);
        changes.put("grow-ahead-threshold", -1);
        changes.put("heartbeat.enabled", false);
        // So that a first login that fails is its caller's error at once.
        changes.put("initialization-timeout", Duration.ZERO);
        if (login == null) {
            changes.put("leak.suspect-timeout", Duration.ZERO);
            changes.put("leak.abandon-timeout", Duration.ZERO);
        }
        return pool.with(changes);
    }

    private void leave(Guest guest) {
        synchronized (control) {
            guest.callers--;
            // At once, or a section with a wrong password would go on probing.
            closeIfUnused(guest);
        }
    }

    private void closeIfUnused(Guest guest) {
        PoolContext context = guest.section.context;
        boolean empty = guest.login == null
                ? context.lender.count(Slot.State.LENT) == 0
                : context.lender.slots().isEmpty();
        if (guest.callers == 0 && empty && !isClosed(guest)) {
            guest.section.enter(Phase.CLOSED);
        }
    }

    /** The caller holds the control lock. */
    void settingsChanged() {
        guests.forEach(guest -> guest.section.context.setSettings(settingsFor(guest.login, host.settings())));
    }

    /** Lets go of sections that are no longer in use. Housekeeper only. */
    void tick() {
        if (guests.isEmpty()) {
            return;
        }
        synchronized (control) {
            for (Guest guest : List.copyOf(guests)) {
                closeIfUnused(guest);
                if (isClosed(guest) && guest.section.isDrained()) {
                    guests.remove(guest);
                    host.forget(guest.section.context);
                }
            }
        }
    }
}
