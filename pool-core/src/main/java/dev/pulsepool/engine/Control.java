package dev.pulsepool.engine;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.CloseReason;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.jdbc.Handle;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Phase;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.Sources;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The changes that a running pool takes from outside. Each reaches the pools of its replicas too. For any thread. */
public final class Control {

    private static final Logger LOG = LoggerFactory.getLogger(Pool.class);

    // It orders changes of phase, settings and sections. Nothing waits while holding it.
    private final Object lock;

    private final Section main;
    private final List<Section> sections;
    private final Sources sources;
    private final UserSections users;
    private final Loans loans;
    private final Extensions extensions;
    private final Lifecycle lifecycle;
    private final @Nullable ReplicaPools replicas;

    // Set before the settings that make it so.
    private volatile boolean usernameHasChanged;
    // Written under the lock. Never lowered: the calls of a pool that has shrunk may still be running.
    private volatile int largestSize;

    Control(
            Object lock,
            Section main,
            PoolServices services,
            UserSections users,
            Loans loans,
            Extensions extensions,
            Lifecycle lifecycle,
            @Nullable ReplicaPools replicas) {
        this.lock = lock;
        this.main = main;
        this.sections = services.sections();
        this.sources = services.sources();
        this.users = users;
        this.loans = loans;
        this.extensions = extensions;
        this.lifecycle = lifecycle;
        this.replicas = replicas;
        largestSize = main.settings().maxSize();
    }

    /** Whether the main section may hold connections of more users than one. */
    boolean usernameHasChanged() {
        return usernameHasChanged;
    }

    /** The largest {@code max-size} that the pool has had. */
    int largestSize() {
        return largestSize;
    }

    private List<Control> parts() {
        return replicas == null
                ? List.of()
                : replicas.pools().stream().map(Pool::control).toList();
    }

    /** Takes over the present borrow listeners and leak settings. */
    public void watchersChanged() {
        synchronized (lock) {
            loans.watch(main, extensions.borrowListeners);
            for (BorrowListener listener : extensions.borrowListeners) {
                if (listener instanceof Inspection inspection) {
                    inspection.attach(
                            () -> Inspector.view(main, sections, ConnectionSnapshot.allOf(main, users.all(), loans)));
                }
            }
        }
    }

    public void reconfigure(Map<String, ?> changes) {
        synchronized (lock) {
            PoolSettings former = main.settings();
            PoolSettings changed = LiveSettings.change(former, changes);
            checkChange(changed);
            if (replicas != null) {
                replicas.change(changed);
            }
            change(changed);
            Map<String, String> news = new TreeMap<>(changed.describe());
            news.entrySet().removeAll(former.describe().entrySet());
            LOG.info("Pool \"{}\" is reconfigured: {}", main.name(), Failures.oneLine(news.toString()));
        }
    }

    void checkChange(PoolSettings changed) {
        sources.checkLoginChange(main.settings(), changed);
    }

    void change(PoolSettings changed) {
        synchronized (lock) {
            PoolSettings former = main.settings();
            if (!Objects.equals(changed.username(), former.username())) {
                usernameHasChanged = true;
            }
            main.setSettings(changed);
            users.settingsChanged();
            watchersChanged();
            largestSize = Math.max(largestSize, changed.maxSize());
            if (!changed.networkTimeout().equals(former.networkTimeout())) {
                evictWhere(pooled -> true);
            }
            boolean newLogin = !Objects.equals(changed.username(), former.username())
                    || !Objects.equals(changed.password(), former.password());
            main.settingsChanged(newLogin);
        }
    }

    public boolean suspend(long waitNanos) {
        if (replicas == null) {
            return lifecycle.suspend(waitNanos);
        }
        long start = System.nanoTime();
        lifecycle.suspend(0);
        parts().forEach(part -> part.suspend(0));
        boolean drained = lifecycle.suspend(waitNanos);
        for (Control part : parts()) {
            drained &= part.suspend(waitNanos - (System.nanoTime() - start));
        }
        return drained;
    }

    public void resume() {
        parts().forEach(Control::resume);
        lifecycle.resume();
    }

    public boolean suspended() {
        return main.phase() == Phase.SUSPENDED;
    }

    public void retireAll() {
        parts().forEach(Control::retireAll);
        evictWhere(pooled -> true);
    }

    public boolean evict(long id) {
        return evictWhere(pooled -> pooled.id() == id);
    }

    public boolean evict(Connection connection) throws SQLException {
        // Frameworks hand out proxies.
        if (!(connection instanceof Handle) && !connection.isWrapperFor(Handle.class)) {
            return false;
        }
        PooledConnection held = connection.unwrap(Handle.class).held();
        return evictWhere(pooled -> pooled == held)
                || parts().stream().anyMatch(part -> part.evictWhere(pooled -> pooled == held));
    }

    private boolean evictWhere(Predicate<PooledConnection> chosen) {
        List<PooledConnection> evicted = sections.stream()
                .flatMap(section -> section.connections().stream())
                .filter(chosen)
                .toList();
        evicted.forEach(pooled -> pooled.markForRetirement(CloseReason.EVICTED));
        main.wake();
        return !evicted.isEmpty();
    }
}
