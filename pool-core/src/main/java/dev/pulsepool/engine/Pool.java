package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.heartbeat.Heartbeat;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.Desk;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.threads.Scheduler;
import dev.pulsepool.upkeep.Failures;
import dev.pulsepool.upkeep.Phase;
import dev.pulsepool.upkeep.PoolContext;
import dev.pulsepool.upkeep.PooledConnection;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running pool: its parts put together, the borrow, and the operations on all of it. */
public final class Pool {

    /** In place of a timeout: use {@code connection-timeout}. */
    public static final long CONFIGURED_TIMEOUT = -1;

    private static final Logger LOG = LoggerFactory.getLogger(Pool.class);

    // The control lock: it orders changes of phase, settings and sections. Nothing waits while holding it.
    private final Object control = new Object();

    private final Extensions extensions;
    private final Sources sources;
    private final Doctor doctor;
    private final SqlFeatures sql;
    private final Section host;
    private final PoolContext context;
    private final Lender<PooledConnection> lender;
    private final Desk desk;
    private final Guests guests;
    private final Heartbeat heartbeat;
    private final Housekeeping housekeeping;
    private final Lifecycle lifecycle;

    // Both written under the control lock. While nothing watches, a borrow pays one read for all that could.
    private volatile boolean watched;
    private volatile @Nullable BorrowTiming timing;

    // Whether the host section may hold connections of more users than one. Set before the settings that make it so.
    private volatile boolean usernameHasChanged;

    /** Puts the pool together, with no thread and no connection yet. */
    public Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler) {
        this.extensions = extensions;
        doctor = new Doctor(name);
        sources = Sources.of(name, settings, extensions, doctor);
        doctor.examine(settings, extensions.dataSource != null);
        sql = new SqlFeatures(name, settings, () -> sources.dialect().current().syntax());
        extensions.builtIn = sql.interceptors();
        EventBus events = new EventBus(name, extensions.listeners);
        host = new Section(
                demand -> PoolContext.host(name, settings, sources.dialect(), scheduler, events, demand, this::review),
                sources,
                extensions);
        context = host.context;
        lender = context.lender;
        desk = host.desk;
        guests = new Guests(context, sources, extensions, control);
        heartbeat = new Heartbeat(context, host.upkeep);
        housekeeping = new Housekeeping(host, guests, heartbeat);
        lifecycle = new Lifecycle(host, guests, heartbeat, control);
        watchersChanged();
    }

    private void review() {
        housekeeping.review();
    }

    /** Starts the pool's threads, without waiting for a connection. */
    public void start() {
        lifecycle.start(housekeeping::tick);
    }

    /** Waits for the initial connections. If the first cannot be made, closes the pool and throws. */
    public void awaitStart() {
        lifecycle.awaitStart();
    }

    public ConnectionHandle borrow(long timeoutNanos) throws SQLException {
        if (watched) {
            return host.borrowWatched(timing, timeoutNanos);
        }
        PooledConnection pooled = lender.tryBorrow();
        return new ConnectionHandle(desk, pooled != null ? pooled : host.await(timeoutNanos));
    }

    public Connection borrowAs(@Nullable String username, @Nullable String password) throws SQLException {
        PoolSettings settings = settings();
        if (!settings.alternateUsersEnabled()) {
            throw new SQLFeatureNotSupportedException("Pool \"" + name() + "\" lends only its own user's connections."
                    + " Set alternate-users.enabled to allow getConnection(user, password).");
        }
        if (username == null || username.isEmpty()) {
            // The driver would fall back to the URL's user.
            throw new SQLException("getConnection(user, password) needs a user name", "28000");
        }
        boolean own = extensions.credentials == null
                && !usernameHasChanged
                && username.equals(settings.username())
                && Objects.equals(password, settings.password());
        return own ? borrow(CONFIGURED_TIMEOUT) : guests.borrowAs(new Credentials(username, password), timing);
    }

    public Connection borrowOneOff() throws SQLException {
        return guests.borrowOneOff();
    }

    /** Takes over the present borrow listeners and leak settings. */
    public void watchersChanged() {
        synchronized (control) {
            timing = extensions.borrowListeners.isEmpty()
                    ? null
                    : new BorrowTiming(context.name, extensions.borrowListeners);
            watched = timing != null || host.leaks.isOn();
        }
    }

    public void reconfigure(Map<String, ?> changes) {
        synchronized (control) {
            PoolSettings former = settings();
            PoolSettings changed = LiveSettings.change(former, changes);
            sources.checkLoginChange(former, changed);
            if (!Objects.equals(changed.username(), former.username())) {
                usernameHasChanged = true;
            }
            context.setSettings(changed);
            guests.settingsChanged();
            watchersChanged();
            context.scheduler.limitWorkers(context.workerLimit());
            if (!changed.networkTimeout().equals(former.networkTimeout())) {
                retireAll();
            }
            boolean newLogin = !Objects.equals(changed.username(), former.username())
                    || !Objects.equals(changed.password(), former.password());
            context.scheduler.post(() -> host.upkeep.settingsChanged(newLogin));
            Map<String, String> news = new TreeMap<>(changed.describe());
            news.entrySet().removeAll(former.describe().entrySet());
            LOG.info("Pool \"{}\" is reconfigured: {}", name(), Failures.oneLine(news.toString()));
        }
    }

    public boolean suspend(long waitNanos) {
        return lifecycle.suspend(waitNanos);
    }

    public void resume() {
        lifecycle.resume();
    }

    public boolean suspended() {
        return context.phase() == Phase.SUSPENDED;
    }

    public void retireAll() {
        evictWhere(pooled -> true);
    }

    public boolean evict(long id) {
        return evictWhere(pooled -> pooled.id() == id);
    }

    public boolean evict(Connection connection) throws SQLException {
        // Frameworks hand out proxies.
        if (!(connection instanceof ConnectionHandle) && !connection.isWrapperFor(ConnectionHandle.class)) {
            return false;
        }
        PooledConnection held = connection.unwrap(ConnectionHandle.class).held();
        return evictWhere(pooled -> pooled == held);
    }

    private boolean evictWhere(Predicate<PooledConnection> chosen) {
        List<PooledConnection> evicted = context.sections().stream()
                .flatMap(section -> section.lender.slots().stream())
                .filter(chosen)
                .toList();
        evicted.forEach(pooled -> pooled.doom(CloseReason.EVICTED));
        context.wake();
        return !evicted.isEmpty();
    }

    public String name() {
        return context.name;
    }

    public List<String> findings() {
        host.cleaning.review();
        return doctor.findings();
    }

    public PoolSettings settings() {
        return context.settings();
    }

    /** The settings as text, with {@code proxy} and what follows from it as the first connection has shown. */
    public Map<String, String> describe() {
        Map<String, String> rows = new LinkedHashMap<>(settings().describe());
        if (context.traits().shared()) {
            rows.put(Setting.PROXY.key(), "true");
            rows.put(Setting.SESSION_DEFER.key(), "false");
        }
        return Collections.unmodifiableMap(rows);
    }

    public PoolStatistics statistics() {
        return Statistics.of(host, guests.all());
    }

    public List<ConnectionInfo> connections() {
        return ConnectionSnapshot.allOf(host, guests.all());
    }

    public List<StatementStatistics> statements() {
        return sql.statements();
    }

    public HeartbeatStatus heartbeat() {
        return heartbeat.health().status();
    }

    public void close() {
        lifecycle.close();
    }
}
