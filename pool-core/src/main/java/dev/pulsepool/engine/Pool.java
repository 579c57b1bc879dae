package dev.pulsepool.engine;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.FallbackReason;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.DetachableHandle;
import dev.pulsepool.jdbc.RoutedHandle;
import dev.pulsepool.replica.CarriedPositions;
import dev.pulsepool.replica.Router;
import dev.pulsepool.routing.Handles;
import dev.pulsepool.routing.Loans;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Capacity;
import dev.pulsepool.section.Counters;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Heartbeat;
import dev.pulsepool.section.Phase;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.Sources;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.server.Server;
import dev.pulsepool.server.Servers;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running pool: its parts put together, the borrow, and the operations on all of it. */
public final class Pool {

    /** In place of a timeout: use {@code connection-timeout}. */
    public static final long CONFIGURED_TIMEOUT = -1;

    private static final Logger LOG = LoggerFactory.getLogger(Pool.class);

    // How long the start waits to learn of the replicas, so that the first reads can go there.
    private static final long REPLICAS_START = TimeUnit.SECONDS.toNanos(1);

    /** Whether it is a user's pool, or one that such a pool runs for its replicas. */
    enum Duty {
        WHOLE,
        REPLICA,
        PROBE
    }

    // The control lock: it orders changes of phase, settings and sections. Nothing waits while holding it.
    private final Object control = new Object();

    private final Extensions extensions;
    private final Sources sources;
    private final Doctor doctor;
    // Null in a pool that another runs, which has that one's.
    private final @Nullable SqlFeatures sql;
    private final Section main;
    private final List<Section> sections = new CopyOnWriteArrayList<>();
    private final Loans loans;
    // Null unless hold is transaction, or there are replicas.
    private final @Nullable Handles handles;
    private final @Nullable ReplicaPools replicas;
    private final UserSections users;
    private final Heartbeat heartbeat;
    private final Lifecycle lifecycle;

    // Whether the main section may hold connections of more users than one. Set before the settings that make it so.
    private volatile boolean usernameHasChanged;
    // Written under the control lock. Never lowered: the calls of a pool that has shrunk may still be running.
    private volatile int largestSize;

    /** Puts the pool together, with no thread and no connection yet. */
    public Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler, Servers servers) {
        this(name, settings, extensions, scheduler, servers, Duty.WHOLE);
    }

    Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler, Servers servers, Duty duty) {
        this.extensions = extensions;
        largestSize = settings.maxSize();
        doctor = new Doctor(name, duty != Duty.PROBE);
        sources = Sources.of(name, settings, extensions, doctor);
        if (duty == Duty.WHOLE) {
            doctor.examine(settings, extensions.dataSource != null);
            sql = new SqlFeatures(
                    name, settings, () -> sources.dialect().current().syntax());
            extensions.builtIn = sql.interceptors();
        } else {
            sql = null;
        }
        EventBus events = new EventBus(name, extensions.listeners);
        DriverCalls calls = new DriverCalls(scheduler, this::workerLimit);
        Server server =
                servers.join(sources.address().isEmpty() ? UUID.randomUUID().toString() : sources.address());
        WriteLog writes = settings.replicas().isEmpty() ? null : new WriteLog(scheduler);
        PoolServices services = new PoolServices(
                name,
                sources,
                scheduler,
                calls,
                events,
                server,
                new AtomicLong(),
                sections,
                writes,
                duty == Duty.PROBE);
        Capacity places = new Capacity(() -> settings().maxSize(), null);
        main = new Section(services, settings, extensions, places, new Counters(), false);
        loans = new Loans(events);
        handles = main.holdsByTransaction() || writes != null ? new Handles(main, loans, events, doctor::report) : null;
        users = new UserSections(services, main, places, loans, extensions, control);
        heartbeat = main.newHeartbeat(services);
        try {
            replicas = writes == null
                    ? null
                    : new ReplicaPools(main, loans, extensions, scheduler, servers, doctor::report);
        } catch (RuntimeException e) {
            servers.leave(server);
            throw e;
        }
        Housekeeping housekeeping = new Housekeeping(main, users, heartbeat, loans, handles, router(), services);
        lifecycle = new Lifecycle(main, users, handles, heartbeat, housekeeping, control, services, () -> {
            forEachPart(Pool::close);
            servers.leave(server);
        });
        watchersChanged();
    }

    /** A call and its abort for each pooled, one-off and abandoned connection, and a few for probes and the heartbeat. */
    private int workerLimit() {
        return 2 * (3 * largestSize + 16) + 8;
    }

    private void forEachPart(Consumer<Pool> action) {
        parts().forEach(action);
    }

    /** The pools that this one runs. */
    private List<Pool> parts() {
        return replicas == null ? List.of() : replicas.pools();
    }

    private @Nullable Router router() {
        return replicas == null ? null : replicas.router();
    }

    Section main() {
        return main;
    }

    void discard() {
        lifecycle.discard();
    }

    /** Starts the pool's threads, without waiting for a connection. */
    public void start() {
        forEachPart(Pool::start);
        lifecycle.start();
    }

    /** Waits for the initial connections. If the first cannot be made, closes the pool and throws. */
    public void awaitStart() {
        lifecycle.awaitStart();
        Router router = router();
        if (router != null && !settings().initializationTimeout().isNegative()) {
            Lifecycle.await(() -> !router.isStarting() || !main.isRunning(), REPLICAS_START);
        }
    }

    public Connection borrow(long timeoutNanos) throws SQLException {
        return handles == null ? loans.borrow(main, timeoutNanos) : routed(handles.borrow(timeoutNanos), Map.of());
    }

    private Connection routed(DetachableHandle onPrimary, Map<String, String> variables) {
        return replicas == null ? onPrimary : new RoutedHandle(onPrimary, main, replicas.router(), variables);
    }

    public Connection borrowFor(@Nullable String database, Map<String, String> variables) throws SQLException {
        if (handles != null) {
            DetachableHandle handle = handles.borrow(CONFIGURED_TIMEOUT);
            handle.place(database, variables);
            return routed(handle, variables);
        }
        ConnectionHandle handle = loans.borrow(main, CONFIGURED_TIMEOUT);
        handle.place(database, variables);
        return handle;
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
        return own ? borrow(CONFIGURED_TIMEOUT) : users.borrowAs(new Credentials(username, password));
    }

    public Connection borrowOneOff() throws SQLException {
        return users.borrowOneOff();
    }

    /** Takes over the present borrow listeners and leak settings. */
    public void watchersChanged() {
        synchronized (control) {
            loans.watch(main, extensions.borrowListeners);
            for (BorrowListener listener : extensions.borrowListeners) {
                if (listener instanceof Inspection inspection) {
                    inspection.attach(() -> Inspector.view(main, sections, snapshots()));
                }
            }
        }
    }

    public void reconfigure(Map<String, ?> changes) {
        synchronized (control) {
            PoolSettings former = settings();
            PoolSettings changed = LiveSettings.change(former, changes);
            checkChange(changed);
            if (replicas != null) {
                replicas.change(changed);
            }
            change(changed);
            Map<String, String> news = new TreeMap<>(changed.describe());
            news.entrySet().removeAll(former.describe().entrySet());
            LOG.info("Pool \"{}\" is reconfigured: {}", name(), Failures.oneLine(news.toString()));
        }
    }

    void checkChange(PoolSettings changed) {
        sources.checkLoginChange(settings(), changed);
    }

    void change(PoolSettings changed) {
        synchronized (control) {
            PoolSettings former = settings();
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
        forEachPart(part -> part.suspend(0));
        boolean drained = lifecycle.suspend(waitNanos);
        for (Pool part : parts()) {
            drained &= part.suspend(waitNanos - (System.nanoTime() - start));
        }
        return drained;
    }

    public void resume() {
        forEachPart(Pool::resume);
        lifecycle.resume();
    }

    public boolean suspended() {
        return main.phase() == Phase.SUSPENDED;
    }

    public void retireAll() {
        forEachPart(Pool::retireAll);
        evictWhere(pooled -> true);
    }

    public boolean evict(long id) {
        return evictWhere(pooled -> pooled.id() == id);
    }

    public boolean evict(Connection connection) throws SQLException {
        // Frameworks hand out proxies.
        PooledConnection held;
        if (replicas != null && (connection instanceof RoutedHandle || connection.isWrapperFor(RoutedHandle.class))) {
            held = connection.unwrap(RoutedHandle.class).held();
        } else if (handles != null
                && (connection instanceof DetachableHandle || connection.isWrapperFor(DetachableHandle.class))) {
            held = connection.unwrap(DetachableHandle.class).held();
        } else if (connection instanceof ConnectionHandle || connection.isWrapperFor(ConnectionHandle.class)) {
            held = connection.unwrap(ConnectionHandle.class).held();
        } else {
            return false;
        }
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

    public String name() {
        return main.name();
    }

    public List<String> findings() {
        main.reviewCleaning();
        List<String> findings = doctor.findings();
        return replicas == null
                ? findings
                : Stream.concat(findings.stream(), replicas.findings().stream()).toList();
    }

    public List<ReplicaStatus> replicas() {
        return replicas == null ? List.of() : replicas.status();
    }

    public Map<FallbackReason, Long> fallbacks() {
        return replicas == null ? Map.of() : replicas.router().fallbacks();
    }

    public String position() {
        return replicas == null
                ? CarriedPositions.NOW
                : replicas.router().positions().give();
    }

    public void readAfter(String position) {
        if (replicas == null) {
            // Every read is on the primary, but a text that is no position is the caller's fault all the same.
            CarriedPositions.parse(position);
        } else {
            replicas.router().positions().take(position);
        }
    }

    public PoolSettings settings() {
        return main.settings();
    }

    /** The settings as text, with {@code proxy} and what follows from it as the first connection has shown. */
    public Map<String, String> describe() {
        Map<String, String> rows = new LinkedHashMap<>(settings().describe());
        if (main.traits().shared()) {
            rows.put(Setting.PROXY.key(), "true");
            rows.put(Setting.SESSION_DEFER.key(), "false");
            if (!settings().isExplicit(Setting.HEARTBEAT_CONNECTION)) {
                rows.put(Setting.HEARTBEAT_CONNECTION.key(), "pooled");
            }
        }
        return Collections.unmodifiableMap(rows);
    }

    public PoolStatistics statistics() {
        return Statistics.of(main, users.all(), handles);
    }

    public List<ConnectionInfo> connections() {
        return snapshots().stream()
                .<ConnectionInfo>map(ConnectionSnapshot.Taken::info)
                .toList();
    }

    private List<ConnectionSnapshot.Taken> snapshots() {
        return ConnectionSnapshot.allOf(main, users.all(), loans);
    }

    public List<StatementStatistics> statements() {
        return sql == null ? List.of() : sql.statements();
    }

    public HeartbeatStatus heartbeat() {
        return heartbeat.health().status();
    }

    public HeartbeatStatus checkHealth() {
        return heartbeat.check();
    }

    public void close() {
        lifecycle.close();
    }
}
