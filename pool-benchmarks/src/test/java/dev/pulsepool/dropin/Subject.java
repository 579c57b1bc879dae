package dev.pulsepool.dropin;

import com.alibaba.druid.mock.MockDriver;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.FakeDriver;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.sql.DataSource;

/** One pool under observation, on a scripted database of its own. */
final class Subject implements AutoCloseable {
    static {
        // Druid brings a mock driver that would answer for the same URLs whenever the scripted one refuses.
        try {
            DriverManager.deregisterDriver(MockDriver.instance);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    final FakeDatabase database = new FakeDatabase();
    private final Configuration configuration;
    private final boolean former;
    private final long windowMillis;
    private final List<Connection> held = new CopyOnWriteArrayList<>();
    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private volatile DataSource pool;
    Throwable lastFailure;

    /** @param windowMillis how long nothing must happen before that counts as "never" */
    Subject(Configuration configuration, boolean former, long windowMillis) {
        this.configuration = configuration.at(database.url(), FakeDriver.class.getName(), "app", "secret");
        this.former = former;
        this.windowMillis = windowMillis;
    }

    /** Returns null, or else what came instead of a started pool. */
    String start() throws InterruptedException {
        String failure = attempt(() -> pool = former ? configuration.openFormer() : configuration.openOurs());
        return failure == null ? null : "the start " + failure;
    }

    /** Borrows a connection and keeps it. Returns null, or else what came instead. */
    String tryBorrow() throws InterruptedException {
        return attempt(this::borrow);
    }

    Connection borrow() throws SQLException {
        Connection connection = pool.getConnection();
        held.add(connection);
        return connection;
    }

    List<Connection> held() {
        return held;
    }

    void returnAll() {
        for (Connection connection : held) {
            try {
                connection.close();
            } catch (SQLException | RuntimeException ignored) {
                // Some pools complain of a connection that is dead or was taken back.
            }
        }
        held.clear();
    }

    /** Runs the SQL, and returns the session that got it. */
    FakeConnection run(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
        return database.connections().stream()
                .filter(session -> session.sql().contains(sql))
                .findFirst()
                .orElseThrow();
    }

    boolean canRun(Connection connection) throws InterruptedException {
        return attempt(() -> run(connection, "SELECT 'still there'")) == null;
    }

    void pause(int windows) throws InterruptedException {
        Thread.sleep(windows * windowMillis);
    }

    private String attempt(Callable<?> step) throws InterruptedException {
        FutureTask<?> task = new FutureTask<>(step);
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        threads.add(thread);
        thread.start();
        try {
            task.get(windowMillis, TimeUnit.MILLISECONDS);
            return null;
        } catch (ExecutionException e) {
            lastFailure = e.getCause();
            return "throws";
        } catch (TimeoutException e) {
            thread.interrupt();
            return "waits";
        }
    }

    @Override
    public void close() throws Exception {
        // So that a pool which keeps trying can come to rest.
        database.acceptConnects();
        database.acceptOnly(Map.of());
        threads.forEach(Thread::interrupt);
        for (Thread thread : threads) {
            thread.join(5000);
        }
        returnAll();
        if (pool != null) {
            Configuration.close(pool);
        }
        database.close();
    }
}
