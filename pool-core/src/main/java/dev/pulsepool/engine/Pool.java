package dev.pulsepool.engine;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.jdbc.Branches;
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
import dev.pulsepool.section.Heartbeat;
import dev.pulsepool.section.PoolServices;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.Sources;
import dev.pulsepool.section.WriteLog;
import dev.pulsepool.server.Server;
import dev.pulsepool.server.Servers;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import dev.pulsepool.xa.Coordinator;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One running pool: its parts put together, their start and end, and the way of a borrow through them. */
public final class Pool {

    /** In place of a timeout: use {@code connection-timeout}. */
    public static final long CONFIGURED_TIMEOUT = -1;

    // How long the start waits to learn of the replicas, so that the first reads can go there.
    private static final long REPLICAS_START = TimeUnit.SECONDS.toNanos(1);

    /** Whether it is a user's pool, or one that such a pool runs for its replicas. */
    enum Duty {
        WHOLE,
        REPLICA,
        PROBE
    }

    private final Extensions extensions;
    private final Section main;
    private final Loans loans;
    // Null unless hold is transaction, or there are replicas or XA.
    private final @Nullable Handles handles;
    private final @Nullable ReplicaPools replicas;
    private final @Nullable Coordinator coordinator;
    private final @Nullable Branches branches;
    private final UserSections users;
    private final Heartbeat heartbeat;
    private final Lifecycle lifecycle;
    private final Control control;
    private final Reports reports;

    private volatile boolean started;

    /** Puts the pool together, with no thread and no connection yet. */
    public Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler, Servers servers) {
        this(name, settings, extensions, scheduler, servers, Duty.WHOLE);
    }

    Pool(String name, PoolSettings settings, Extensions extensions, Scheduler scheduler, Servers servers, Duty duty) {
        this.extensions = extensions;
        coordinator = XaParts.coordinator(settings, extensions);
        Doctor doctor = new Doctor(name, duty != Duty.PROBE);
        Sources sources = Sources.of(name, settings, extensions, doctor);
        // A pool that another runs has that one's.
        SqlFeatures sql = null;
        if (duty == Duty.WHOLE) {
            doctor.examine(settings, extensions.dataSource != null);
            sql = new SqlFeatures(
                    name, settings, () -> sources.dialect().current().syntax());
            extensions.builtIn = sql.interceptors();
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
                new CopyOnWriteArrayList<>(),
                writes,
                duty == Duty.PROBE);
        Capacity places = new Capacity(() -> settings().maxSize(), null);
        main = new Section(services, settings, extensions, places, new Counters(), false);
        loans = new Loans(events);
        boolean takesLate = main.holdsByTransaction() || writes != null;
        handles = takesLate || coordinator != null ? new Handles(main, loans, events, doctor::report) : null;
        Object lock = new Object();
        users = new UserSections(services, main, places, loans, extensions, lock);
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
        lifecycle = new Lifecycle(main, users, handles, heartbeat, housekeeping, lock, services, () -> {
            if (coordinator != null && started) {
                coordinator.leave(name);
            }
            forEachPart(started ? Pool::close : Pool::discard);
            servers.leave(server);
        });
        branches = coordinator == null || handles == null
                ? null
                : new Branches(name, coordinator, handles::borrow, this::routed, !takesLate);
        reports = new Reports(main, users, loans, doctor, handles, sql, replicas, coordinator);
        control = new Control(lock, main, services, users, loans, extensions, lifecycle, replicas);
        control.watchersChanged();
    }

    /** A call and its abort for each pooled, one-off and abandoned connection, and a few for probes and the heartbeat. */
    private int workerLimit() {
        return 2 * (3 * control.largestSize() + 16) + 8;
    }

    private void forEachPart(Consumer<Pool> action) {
        if (replicas != null) {
            replicas.pools().forEach(action);
        }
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
        if (coordinator != null) {
            joinManager(coordinator);
        }
        started = true;
        forEachPart(Pool::start);
        lifecycle.start();
    }

    private void joinManager(Coordinator manager) {
        try {
            manager.join(name(), XaParts.recovery(main, users));
        } catch (RuntimeException e) {
            discard();
            throw e;
        }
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
        if (handles == null) {
            return loans.borrow(main, timeoutNanos);
        }
        return branches == null
                ? routed(handles.borrow(timeoutNanos), Map.of())
                : branches.borrow(timeoutNanos, null, Map.of());
    }

    private Connection routed(DetachableHandle onPrimary, Map<String, String> variables) {
        return replicas == null ? onPrimary : new RoutedHandle(onPrimary, main, replicas.router(), variables);
    }

    public Connection borrowFor(@Nullable String database, Map<String, String> variables) throws SQLException {
        if (branches != null) {
            return branches.borrow(CONFIGURED_TIMEOUT, database, variables);
        }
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
                && !control.usernameHasChanged()
                && username.equals(settings.username())
                && Objects.equals(password, settings.password());
        return own ? borrow(CONFIGURED_TIMEOUT) : users.borrowAs(new Credentials(username, password));
    }

    public Connection borrowOneOff() throws SQLException {
        return users.borrowOneOff();
    }

    public Control control() {
        return control;
    }

    public Reports reports() {
        return reports;
    }

    public String name() {
        return main.name();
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
