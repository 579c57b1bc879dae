package dev.pulsepool;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.pulsepool.engine.Pool;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.server.Servers;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.testkit.FakeDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * A pool on a fake database and a clock that moves only when the test says so. Closing it checks that no connection
 * is left open.
 *
 * <pre>{@code
 * @AutoClose final ManualPool pool = new ManualPool();
 * pool.start("max-size=2", "idle-timeout=1m");
 * pool.advance(ofMinutes(2));
 * }</pre>
 *
 * <p>Borrow timeouts, {@code shutdown-timeout} and borrow listeners run on real time; all else on the manual clock.
 */
public final class ManualPool implements AutoCloseable {
    private static final Duration PATIENCE = ofSeconds(30);

    public final FakeDatabase database;
    public final Extensions extensions = new Extensions();

    private final ManualScheduler.Time time;
    private final Servers servers;
    private final List<ManualPool> siblings = new ArrayList<>();
    private final List<PoolEvent> events = new CopyOnWriteArrayList<>();
    private Pool engine;

    public ManualPool() {
        this(new FakeDatabase(), new ManualScheduler.Time(), new Servers());
    }

    private ManualPool(FakeDatabase database, ManualScheduler.Time time, Servers servers) {
        this.database = database;
        this.time = time;
        this.servers = servers;
    }

    /** Another pool in the same JVM, on the same database and clock. It is closed with this one. */
    public ManualPool sibling() {
        ManualPool sibling = new ManualPool(database, time, servers);
        siblings.add(sibling);
        return sibling;
    }

    /** Starts a pool named "test" with settings of the form {@code key=value}, and runs what is due at once. */
    public ManualPool start(String... settings) {
        Properties properties = new Properties();
        properties.setProperty("url", database.url());
        properties.setProperty("shutdown-timeout", "1ms");
        for (String setting : settings) {
            String[] keyAndValue = setting.split("=", 2);
            properties.setProperty(keyAndValue[0], keyAndValue[1]);
        }
        extensions.listeners.add(events::add);
        SettingValues values = new SettingValues();
        SettingValues.entriesOf(properties).forEach(values::put);
        engine = new Pool("test", values.resolve(), extensions, new ManualScheduler(time), servers);
        engine.start();
        advance(Duration.ZERO);
        return this;
    }

    public Pool engine() {
        return engine;
    }

    public PoolStatistics statistics() {
        return engine.reports().statistics();
    }

    public HeartbeatStatus heartbeat() {
        return engine.heartbeat();
    }

    /** The events delivered so far. Delivery has its own thread, so wait for the one you expect. */
    public List<PoolEvent> events() {
        return List.copyOf(events);
    }

    /** Waits for an event of this type, and returns all of them. */
    public List<PoolEvent> events(PoolEvent.Type type) {
        until(() -> events.stream().anyMatch(event -> event.type() == type));
        return events.stream().filter(event -> event.type() == type).toList();
    }

    /** Time since the start. */
    public Duration now() {
        return Duration.ofNanos(time.now());
    }

    /** Moves time. On return the pool has done all that fell due, except for calls that hang. */
    public void advance(Duration duration) {
        time.advance(duration);
    }

    /** Lets time pass without the housekeeper, as in a paused JVM. */
    public void stall(Duration duration) {
        time.stall(duration);
    }

    /** Blocks the pool's worker that calls it until the condition holds, as time moves. Any other thread goes on. */
    public void sleepUntil(BooleanSupplier due) {
        time.sleepUntil(due);
    }

    /** Keeps the housekeeper going, with time standing still, until other threads have made the condition true. */
    public void until(BooleanSupplier condition) {
        long start = System.nanoTime();
        for (advance(Duration.ZERO); !condition.getAsBoolean(); advance(Duration.ZERO)) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw new AssertionError("The condition did not come true: " + statistics());
            }
            LockSupport.parkNanos(100_000);
        }
        advance(Duration.ZERO);
    }

    /** Runs a call that may block on a thread of its own. */
    public <T> CompletableFuture<T> inBackground(Callable<T> call) {
        CompletableFuture<T> result = new CompletableFuture<>();
        Thread thread = new Thread(
                () -> {
                    try {
                        result.complete(call.call());
                    } catch (Throwable thrown) {
                        result.completeExceptionally(thrown);
                    }
                },
                "borrower");
        thread.setDaemon(true);
        thread.start();
        return result;
    }

    /** Starts a borrow, and returns once it is served or parked in the queue. */
    public CompletableFuture<Connection> startBorrow() {
        AtomicReference<Thread> borrower = new AtomicReference<>();
        CompletableFuture<Connection> borrow = inBackground(() -> {
            borrower.set(Thread.currentThread());
            return engine.borrow(PATIENCE.toNanos());
        });
        until(() -> borrow.isDone()
                || (borrower.get() != null && LockSupport.getBlocker(borrower.get()) instanceof Lender));
        return borrow;
    }

    /** Borrows. Time moves only while the borrower waits for the pool to grow, a millisecond at a time. */
    public Connection borrow() {
        CompletableFuture<Connection> borrow = startBorrow();
        until(() -> {
            if (statistics().waiting() > 0) {
                advance(ofMillis(1));
            }
            return borrow.isDone();
        });
        return borrow.join();
    }

    public List<Connection> borrow(int count) {
        return Stream.generate(this::borrow).limit(count).toList();
    }

    public void giveBack(List<Connection> connections) throws SQLException {
        for (Connection connection : connections) {
            connection.close();
        }
        advance(Duration.ZERO);
    }

    /** How often a method was called on all connections together. */
    public int calls(String method) {
        return database.connections().stream()
                .mapToInt(connection -> connection.count(method))
                .sum();
    }

    /** Starts to close the pool. The close needs {@link #until} or {@link #advance} to get on. */
    public CompletableFuture<Void> startClose() {
        return inBackground(() -> {
            engine.close();
            return null;
        });
    }

    @Override
    public void close() {
        database.close();
        for (ManualPool sibling : siblings) {
            until(sibling.startClose()::isDone);
        }
        if (engine != null) {
            CompletableFuture<Void> closing = startClose();
            until(() -> closing.isDone() && database.openCount() == 0);
            closing.join();
        }
    }
}
