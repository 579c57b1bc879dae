package dev.pulsepool;

import dev.pulsepool.engine.Pool;
import dev.pulsepool.engine.Statistics;
import dev.pulsepool.jmx.JmxRegistration;
import dev.pulsepool.replica.CarriedPositions;
import dev.pulsepool.section.Borrowing;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.ServerHealth;
import dev.pulsepool.server.Servers;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.settings.file.PropertiesInput;
import dev.pulsepool.threads.ThreadScheduler;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLNonTransientConnectionException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A pool of JDBC connections.
 *
 * <pre>{@code
 * try (PulseDataSource pool = PulseDataSource.builder().url(url).username(user).password(password).build();
 *         Connection connection = pool.getConnection()) {
 *     ...
 * }
 * }</pre>
 *
 * <p>It is safe for any number of threads. A borrowed connection is for one thread at a time.
 */
public class PulseDataSource extends SettingProperties implements DataSource, PulsePool, AutoCloseable {

    private static final AtomicInteger UNNAMED = new AtomicInteger();

    private final Extensions extensions;

    // Guards the fields of this block, and is held while the pool is put together. Nothing that waits for the server
    // is done under it. It is taken before the running pool's control lock, never after.
    private final ReentrantLock lock = new ReentrantLock();
    private final SettingValues values;
    private @Nullable String madeUpName;
    private Runnable unregister = () -> {};

    // Written under the lock.
    private volatile boolean closed;

    // Written under the lock. It counts only until the pool has started.
    private volatile boolean startsSuspended;

    // Set once, under the lock, and never after closed is.
    private volatile @Nullable Pool pool;

    private volatile @Nullable PrintWriter logWriter;

    /** Creates a pool that is set up through its bean properties, and starts when it is first used. */
    public PulseDataSource() {
        this.values = new SettingValues();
        this.extensions = new Extensions();
    }

    /**
     * Creates and starts a pool.
     *
     * @param properties the settings by key, with or without {@code pool.} in front, or those of another pool
     * @throws PoolConfigurationException if a setting is not valid
     * @throws PoolStartException if no connection can be made
     */
    public PulseDataSource(Properties properties) {
        this(PropertiesInput.read(properties, new SettingValues()), new Extensions());
    }

    private PulseDataSource(SettingValues values, Extensions extensions) {
        this.values = values;
        this.extensions = extensions;
        try {
            Objects.requireNonNull(start()).awaitStart();
        } catch (PoolStartException e) {
            unregister.run();
            throw e;
        }
    }

    /** Returns a builder with every setting at its default. */
    public static Builder builder() {
        return new Builder();
    }

    /** Returns the pool, started if need be; null if this was closed first. */
    private @Nullable Pool start() {
        lock.lock();
        try {
            if (pool == null && !closed) {
                PoolSettings settings = values.resolve();
                String name = nameFrom(settings.name());
                Pool created = new Pool(name, settings, extensions, new ThreadScheduler(name), Servers.OF_THIS_JVM);
                if (startsSuspended) {
                    created.control().suspend(0);
                }
                created.start();
                pool = created;
                if (settings.jmxEnabled()) {
                    unregister = JmxRegistration.register(this, name);
                }
            }
            return pool;
        } finally {
            lock.unlock();
        }
    }

    private String nameFrom(@Nullable Object configured) {
        if (configured != null) {
            return configured.toString();
        }
        if (madeUpName == null) {
            madeUpName = "pool-" + UNNAMED.incrementAndGet();
        }
        return madeUpName;
    }

    private Pool running() throws SQLException {
        Pool running = pool;
        return running != null ? running : startOnFirstUse();
    }

    private Pool startOnFirstUse() throws SQLException {
        try {
            Pool started = start();
            if (started == null) {
                throw Borrowing.poolClosed(name());
            }
            return started;
        } catch (PoolConfigurationException | PoolStartException e) {
            throw new SQLNonTransientConnectionException(e.getMessage(), "08001", e);
        }
    }

    /** Borrows a connection, waiting at most {@code connection-timeout}. Closing it gives it back. */
    @Override
    public Connection getConnection() throws SQLException {
        return running().borrow(Pool.CONFIGURED_TIMEOUT);
    }

    @Override
    public Connection getConnection(Duration timeout) throws SQLException {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("The timeout is negative: " + timeout);
        }
        return running().borrow(TimeUnit.NANOSECONDS.convert(timeout));
    }

    @Override
    public Connection getConnectionFor(@Nullable String database, Map<String, String> variables) throws SQLException {
        return running().borrowFor(database, variables);
    }

    /** Borrows a connection of another user, if {@code alternate-users.enabled} is set. */
    @Override
    public Connection getConnection(String username, String password) throws SQLException {
        return running().borrowAs(username, password);
    }

    @Override
    public Connection getOneOffConnection() throws SQLException {
        return running().borrowOneOff();
    }

    @Override
    public List<ConnectionInfo> connections() {
        Pool running = pool;
        return running != null ? running.reports().connections() : List.of();
    }

    @Override
    public List<StatementStatistics> statements() {
        Pool running = pool;
        return running != null ? running.reports().statements() : List.of();
    }

    @Override
    public void reconfigure(Map<String, ?> changes) {
        lock.lock();
        try {
            if (changes.get(Inherited.KEY) instanceof Inherited beneath) {
                bind(changes, beneath);
            } else if (pool != null) {
                pool.control().reconfigure(changes);
            } else {
                // Tried first, so that a bad value changes nothing.
                PoolSettings changed = values.resolve().with(changes);
                if (!changed.warnings().isEmpty()) {
                    throw new PoolConfigurationException(changed.warnings());
                }
                for (Setting setting : Setting.values()) {
                    values.put(setting, changed.isExplicit(setting) ? changed.get(setting) : null);
                }
            }
        } finally {
            lock.unlock();
        }
    }

    /** Takes what the starter has bound. As with the setters, it is judged at the start, since more may follow. */
    private void bind(Map<String, ?> changes, Inherited beneath) {
        Pool running = pool;
        if (running == null) {
            changes.forEach(values::put);
            return;
        }
        Map<String, @Nullable Object> live = new LinkedHashMap<>(changes);
        live.remove(Inherited.KEY);
        beneath.values().forEach(live::putIfAbsent);
        if (!live.isEmpty()) {
            running.control().reconfigure(live);
        }
        for (String finding : beneath.findings()) {
            LoggerFactory.getLogger(PulseDataSource.class).warn("Pool \"{}\": {}", running.name(), finding);
        }
    }

    @Override
    public boolean suspend(Duration wait) {
        Pool running;
        lock.lock();
        try {
            running = pool;
            startsSuspended = true;
        } finally {
            lock.unlock();
        }
        return running == null || running.control().suspend(TimeUnit.NANOSECONDS.convert(wait));
    }

    @Override
    public void resume() {
        lock.lock();
        try {
            startsSuspended = false;
            if (pool != null) {
                pool.control().resume();
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public boolean suspended() {
        Pool running = pool;
        return running != null ? running.control().suspended() : startsSuspended;
    }

    @Override
    public void retireAll() {
        Pool running = pool;
        if (running != null) {
            running.control().retireAll();
        }
    }

    @Override
    public boolean evict(Connection connection) throws SQLException {
        Pool running = pool;
        return running != null && running.control().evict(connection);
    }

    @Override
    public boolean evict(long id) {
        Pool running = pool;
        return running != null && running.control().evict(id);
    }

    /** Sets what supplies the login for each new connection. Only before the pool has started. */
    public void setCredentialsProvider(CredentialsProvider provider) {
        beforeStart(() -> extensions.credentials = Objects.requireNonNull(provider));
    }

    /** Sets what checks connections. Only before the pool has started. */
    public void setValidator(ConnectionValidator validator) {
        beforeStart(() -> extensions.validator = Objects.requireNonNull(validator));
    }

    /** Adds a statement interceptor. Only before the pool has started. */
    public void addInterceptor(StatementInterceptor interceptor) {
        beforeStart(() -> extensions.interceptors.add(Objects.requireNonNull(interceptor)));
    }

    private void beforeStart(Runnable change) {
        lock.lock();
        try {
            if (pool != null) {
                throw new IllegalStateException("Pool \"" + name() + "\" has started, so this can no longer be set.");
            }
            change.run();
        } finally {
            lock.unlock();
        }
    }

    @Override
    public String name() {
        Pool running = pool;
        if (running != null) {
            return running.name();
        }
        lock.lock();
        try {
            return nameFrom(values.peek(Setting.NAME));
        } finally {
            lock.unlock();
        }
    }

    @Override
    public PoolStatistics statistics() {
        Pool running = pool;
        return running != null ? running.reports().statistics() : Statistics.empty(getMaxSize(), getMinIdle());
    }

    @Override
    public HeartbeatStatus heartbeat() {
        if (closed) {
            return ServerHealth.CLOSED;
        }
        Pool running = pool;
        return running != null ? running.heartbeat() : ServerHealth.NOT_STARTED;
    }

    @Override
    public HeartbeatStatus checkHealth() {
        try {
            Pool running = pool != null ? pool : start();
            return running == null || closed ? ServerHealth.CLOSED : running.checkHealth();
        } catch (PoolConfigurationException | PoolStartException e) {
            return ServerHealth.unusable(String.valueOf(e.getMessage()));
        }
    }

    @Override
    public List<ReplicaStatus> replicas() {
        Pool running = pool;
        return running != null ? running.reports().replicas() : List.of();
    }

    @Override
    public Map<FallbackReason, Long> fallbacks() {
        Pool running = pool;
        return running != null ? running.reports().fallbacks() : Map.of();
    }

    @Override
    public List<BranchInDoubt> inDoubt() {
        Pool running = pool;
        return running != null ? running.reports().inDoubt() : List.of();
    }

    @Override
    public String position() {
        Pool running = pool;
        return running != null ? running.position() : CarriedPositions.NOW;
    }

    @Override
    public void readAfter(String position) {
        Pool running = pool;
        if (running != null) {
            running.readAfter(position);
        } else {
            // A replica will serve only once it has reached a position that is read after the start.
            CarriedPositions.parse(position);
        }
    }

    @Override
    public boolean closed() {
        return closed;
    }

    @Override
    public Map<String, String> settings() {
        lock.lock();
        try {
            Pool running = pool;
            return running != null
                    ? running.reports().describe()
                    : values.resolve().describe();
        } finally {
            lock.unlock();
        }
    }

    @Override
    public List<String> findings() {
        Pool running = pool;
        return running != null ? running.reports().findings() : List.of();
    }

    @Override
    public void addListener(PoolListener listener) {
        extensions.listeners.add(Objects.requireNonNull(listener));
    }

    @Override
    public void removeListener(PoolListener listener) {
        extensions.listeners.remove(listener);
    }

    @Override
    public void addBorrowListener(BorrowListener listener) {
        extensions.borrowListeners.add(Objects.requireNonNull(listener));
        borrowListenersChanged();
    }

    @Override
    public void removeBorrowListener(BorrowListener listener) {
        extensions.borrowListeners.remove(listener);
        borrowListenersChanged();
    }

    private void borrowListenersChanged() {
        lock.lock();
        try {
            if (pool != null) {
                pool.control().watchersChanged();
            }
        } finally {
            lock.unlock();
        }
    }

    /** Refuses new borrows, waits up to {@code shutdown-timeout} for present ones, and closes every connection. */
    @Override
    public void close() {
        lock.lock();
        try {
            closed = true;
            unregister.run();
            unregister = () -> {};
        } finally {
            lock.unlock();
        }
        Pool running = pool;
        if (running != null) {
            running.close();
        }
    }

    @Override
    final void write(Setting setting, @Nullable Object value) {
        lock.lock();
        try {
            if (pool != null) {
                pool.control().reconfigure(Collections.singletonMap(setting.key(), value));
            } else {
                values.put(setting, value);
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    final @Nullable Object read(Setting setting) {
        lock.lock();
        try {
            return pool != null ? pool.settings().get(setting) : values.peek(setting);
        } finally {
            lock.unlock();
        }
    }

    /** Returns {@code connection-timeout} in seconds, rounded up. */
    @Override
    public int getLoginTimeout() {
        return (int) getConnectionTimeout().plusMillis(999).toSeconds();
    }

    /** Sets {@code connection-timeout}; zero, JDBC's word for the default, leaves it as it is. */
    @Override
    public void setLoginTimeout(int seconds) {
        if (seconds != 0) {
            setConnectionTimeout(Duration.ofSeconds(seconds));
        }
    }

    @Override
    public @Nullable PrintWriter getLogWriter() {
        return logWriter;
    }

    /** Keeps the writer, as JDBC asks. The pool logs through SLF4J and writes nothing to it. */
    @Override
    public void setLogWriter(@Nullable PrintWriter writer) {
        logWriter = writer;
    }

    @Override
    public java.util.logging.Logger getParentLogger() throws SQLFeatureNotSupportedException {
        throw new SQLFeatureNotSupportedException("The pool logs through SLF4J.");
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        if (!isWrapperFor(type)) {
            throw new SQLException("Pool \"" + name() + "\" is not a " + type.getName());
        }
        return type.cast(this);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) {
        return type.isInstance(this);
    }

    @Override
    public String toString() {
        return "PulseDataSource[" + name() + "]";
    }

    /** Collects settings and builds a started pool. Not safe for several threads. */
    public static final class Builder extends SettingsBuilder<Builder> {

        private final Extensions extensions = new Extensions();

        private Builder() {}

        @Override
        Builder self() {
            return this;
        }

        /** Opens connections with a vendor's data source, in place of {@code url}. The pool does not change it. */
        public Builder dataSource(DataSource dataSource) {
            extensions.dataSource = Objects.requireNonNull(dataSource);
            return this;
        }

        /**
         * Takes the settings among the properties: this pool's, with or without {@code pool.} in front, or another's.
         *
         * @throws PoolConfigurationException if another pool's value cannot be read
         */
        public Builder properties(Properties properties) {
            PropertiesInput.read(properties, values);
            return this;
        }

        /**
         * Reads a .properties file in UTF-8, UTF-16 or Latin-1, and takes its settings as {@link #properties} does.
         *
         * @throws PoolConfigurationException if the file cannot be read, or could be misread
         */
        public Builder load(Path file) {
            PropertiesInput.load(file, values);
            return this;
        }

        /** Adds a listener that hears the events of the start too. */
        public Builder listener(PoolListener listener) {
            extensions.listeners.add(Objects.requireNonNull(listener));
            return this;
        }

        /** Sets what supplies the login for each new connection, in place of {@code password}. */
        public Builder credentialsProvider(CredentialsProvider provider) {
            extensions.credentials = Objects.requireNonNull(provider);
            return this;
        }

        /** Adds a statement interceptor. They are called in the order in which they were added. */
        public Builder interceptor(StatementInterceptor interceptor) {
            extensions.interceptors.add(Objects.requireNonNull(interceptor));
            return this;
        }

        /** Sets what checks connections, in place of the driver's ping and {@code validation-query}. */
        public Builder validator(ConnectionValidator validator) {
            extensions.validator = Objects.requireNonNull(validator);
            return this;
        }

        /**
         * Creates and starts the pool.
         *
         * @throws PoolConfigurationException if a setting is not valid
         * @throws PoolStartException if no connection can be made
         */
        public PulseDataSource build() {
            return new PulseDataSource(values.copy(), extensions.copy());
        }
    }
}
