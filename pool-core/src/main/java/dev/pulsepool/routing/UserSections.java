package dev.pulsepool.routing;

import dev.pulsepool.CloseReason;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.connect.UrlLogin;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.section.Borrowing;
import dev.pulsepool.section.Capacity;
import dev.pulsepool.section.Counters;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.Phase;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.ArrayList;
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
public final class UserSections {

    private static final int SPARE_SECTIONS = 64;

    /** A section and whose it is. Without a login it is the one for one-off connections. */
    public static final class UserSection {
        public final @Nullable Credentials login;
        public final Section section;
        final Capacity quota;

        // Borrows under way. Guarded by the control lock.
        private int callers;

        private UserSection(@Nullable Credentials login, Section section, Capacity quota) {
            this.login = login;
            this.section = section;
            this.quota = quota;
        }
    }

    private final PoolServices services;
    private final Section main;
    private final Capacity places;
    private final Loans loans;
    private final Extensions extensions;
    private final Object control;

    // Changed under the control lock, which also guards phases and settings: a new section cannot miss a change.
    private final List<UserSection> users = new CopyOnWriteArrayList<>();

    /** @param places those within {@code max-size}, which the main section shares with alternate users */
    public UserSections(
            PoolServices services, Section main, Capacity places, Loans loans, Extensions extensions, Object control) {
        this.main = main;
        this.services = services;
        this.places = places;
        this.loans = loans;
        this.extensions = extensions;
        this.control = control;
    }

    public List<UserSection> all() {
        return users;
    }

    public ConnectionHandle borrowAs(Credentials login) throws SQLException {
        if (services.sources().urlLogin() != UrlLogin.NONE) {
            throw new SQLFeatureNotSupportedException("Pool \"" + main.name() + "\" has a login in its url,"
                    + " which a driver may prefer to the caller's. Move it to username and password.");
        }
        UserSection user = arrive(login);
        try {
            return loans.borrow(user.section, -1);
        } finally {
            leave(user);
        }
    }

    public ConnectionHandle borrowOneOff() throws SQLException {
        UserSection user = arrive(null);
        try {
            PooledConnection pooled = user.section.borrow();
            WatchedHandle.Watcher singleUse = new SingleUse();
            singleUse.moved(pooled);
            return loans.handle(user.section, pooled, singleUse);
        } finally {
            leave(user);
        }
    }

    private static final class SingleUse implements WatchedHandle.Watcher {
        @Override
        public void moved(PooledConnection to) {
            to.markForRetirement(CloseReason.SURPLUS);
        }

        @Override
        public void closed() {}
    }

    private UserSection arrive(@Nullable Credentials login) throws SQLException {
        synchronized (control) {
            if (main.phase() == Phase.CLOSED) {
                throw Borrowing.poolClosed(main.name());
            }
            UserSection user = users.stream()
                    .filter(known -> Objects.equals(known.login, login) && !isClosed(known))
                    .findFirst()
                    .orElse(null);
            if (user == null) {
                user = open(login);
            }
            user.callers++;
            return user;
        }
    }

    private static boolean isClosed(UserSection user) {
        return user.section.phase() == Phase.CLOSED;
    }

    private UserSection open(@Nullable Credentials login) throws SQLException {
        if (users.size() >= main.settings().maxSize() + SPARE_SECTIONS) {
            throw new SQLTransientConnectionException(
                    "Pool \"" + main.name() + "\": " + users.size()
                            + " different logins are in use or waiting already.",
                    "08001");
        }
        Extensions own = extensions.copy();
        Capacity quota = quotaOf(login);
        Counters counters = login == null ? new Counters() : main.counters();
        if (login != null) {
            // Not as settings, which would trim the name.
            Credentials exact = new Credentials(login.username(), Objects.requireNonNullElse(login.password(), ""));
            own.credentials = () -> exact;
        }
        PoolSettings settings = settingsFor(login, main.settings());
        Section section = new Section(services, settings, own, quota, counters, true);
        section.enter(main.phase());
        UserSection user = new UserSection(login, section, quota);
        users.add(user);
        return user;
    }

    /** A user's logins share one quota, however many passwords are tried. */
    private Capacity quotaOf(@Nullable Credentials login) {
        if (login == null) {
            return new Capacity(() -> main.settings().maxSize(), null);
        }
        return users.stream()
                .filter(other -> other.login != null && Objects.equals(other.login.username(), login.username()))
                .map(other -> other.quota)
                .findFirst()
                .orElseGet(() -> new Capacity(() -> main.settings().alternateUsersMaxSizePerUser(), places));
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

    private void leave(UserSection user) {
        synchronized (control) {
            user.callers--;
            // At once, or a section with a wrong password would go on probing.
            closeIfUnused(user);
        }
    }

    private void closeIfUnused(UserSection user) {
        Section section = user.section;
        boolean empty = user.login == null
                ? section.count(Slot.State.LENT) == 0
                : section.connections().isEmpty();
        if (user.callers == 0 && empty && !isClosed(user)) {
            user.section.enter(Phase.CLOSED);
        }
    }

    /** The caller holds the control lock. */
    public void settingsChanged() {
        users.forEach(user -> user.section.setSettings(settingsFor(user.login, main.settings())));
    }

    /** Lets go of sections that are no longer in use. Housekeeper only. */
    public void tick() {
        if (users.isEmpty()) {
            return;
        }
        synchronized (control) {
            for (UserSection user : List.copyOf(users)) {
                closeIfUnused(user);
                if (isClosed(user) && user.section.isDrained()) {
                    users.remove(user);
                    services.sections().remove(user.section);
                }
            }
        }
    }

    /** Moves places to the sections that lack them, and reviews each. Housekeeper only. */
    public void review(long now) {
        if (users.isEmpty()) {
            places.keepFor(null);
            return;
        }
        List<Section> sharing = new ArrayList<>(List.of(main));
        Map<Capacity, List<Section>> byUser = new HashMap<>();
        for (UserSection user : users) {
            if (user.login != null) {
                sharing.add(user.section);
                byUser.computeIfAbsent(user.quota, quota -> new ArrayList<>()).add(user.section);
            }
        }
        // A user has a section for each password, and the old one's connections must make way for the new one's.
        byUser.forEach((quota, logins) -> FairShare.review(quota, logins, section -> true));
        FairShare.review(places, sharing, section -> section.capacity().isBelowOwnLimits());
        users.forEach(user -> user.section.review(now));
    }
}
