package dev.pulsepool.benchmarks.chaos;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import dev.pulsepool.PulsePool;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Pause;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This pool on its default periods beside HikariCP, on a server of their own that is only ever slow. Each request goes
 * to both at one instant, at a fixed rate whatever becomes of the earlier ones.
 *
 * <p>A long run has this pool's default timeout of 10 s, and HikariCP's default of 5 s for a validation. A short one has
 * no time for faults that outlast those, and cuts both and the faults to a fifth.
 */
final class Control extends Schedule<Control.Fault> implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Control.class);
    private static final int SIZE = 6;
    private static final Duration LONG_RUN = Duration.ofMinutes(5);
    private static final int FULL_SCALE = 5;
    private static final long PACE_MILLIS = 100;

    // Far more than can wait for the timeout or hold a connection.
    private static final int MOST_REQUESTS = 500;

    enum Fault {
        STALL,
        STALL_AT_LIMIT,
        STALL_THEN_QUEUED_LOGINS,
        SLOW_ANSWERS,
        SLOW_LOGINS,
        QUEUED_LOGINS,
        LIMIT,
        LOCK_WAITS
    }

    private static final Set<Fault> REDIALLING = EnumSet.of(Fault.SLOW_LOGINS, Fault.QUEUED_LOGINS, Fault.LIMIT);

    /** A pool with a user and a relay to itself, so that the other cannot take its turn or its room. */
    private record Entrant(Books books, OpenPool pool, Map<Fault, Long> failures) {
        long failed() {
            return failures.values().stream().mapToLong(Long::longValue).sum();
        }
    }

    private final TestServer server;
    private final Duration length;
    private final int scale;
    private final List<Entrant> entrants = new ArrayList<>();
    // The order in which a fault reaches them, which changes with each.
    private final List<Entrant> turns = new ArrayList<>();
    private final AtomicInteger sent = new AtomicInteger();
    private final AtomicLong served = new AtomicLong();
    private final NavigableSet<Long> pending = new ConcurrentSkipListSet<>();
    private final ThreadFactory threads = task -> {
        Thread thread = new Thread(task, Footprint.RIG_THREADS + "request");
        thread.setDaemon(true);
        return thread;
    };
    private final ScheduledExecutorService pace = Executors.newSingleThreadScheduledExecutor(threads);
    private final ExecutorService requests =
            new ThreadPoolExecutor(0, MOST_REQUESTS, 1, TimeUnit.MINUTES, new SynchronousQueue<>(), threads);
    private volatile Fault current = Fault.STALL;

    Control(JdbcFlavor flavor, TestServer server, long seed, Duration length) throws Exception {
        super(EnumSet.allOf(Fault.class), seed);
        this.server = server;
        this.length = length;
        scale = length.compareTo(LONG_RUN) < 0 ? 1 : FULL_SCALE;
        for (Contender contender : List.of(Contender.PULSE, Contender.HIKARI)) {
            Books books = new Books(flavor, server);
            TestDatabase database = books.database;
            OpenPool pool = contender.open(new PoolSpec(
                    books.url(),
                    flavor.driverClassName(),
                    database.user(),
                    database.password(),
                    SIZE,
                    SIZE,
                    Duration.ofSeconds(2L * scale)));
            if (pool.dataSource() instanceof HikariDataSource hikari) {
                hikari.setValidationTimeout(TimeUnit.SECONDS.toMillis(scale));
            }
            // HikariCP sets this for the whole JVM, where it would cut short every other pool's slow logins too.
            DriverManager.setLoginTimeout(0);
            pool.fill(SIZE);
            entrants.add(new Entrant(books, pool, new ConcurrentSkipListMap<>()));
        }
        turns.addAll(entrants);
    }

    void compare() throws Exception {
        Future<?> load = pace.scheduleWithFixedDelay(this::send, 0, PACE_MILLIS, TimeUnit.MILLISECONDS);
        run(length);
        violations.require(!load.isDone(), "More than " + MOST_REQUESTS + " requests were under way at once");
        pace.shutdown();
        await("all requests ended", pending::isEmpty);
        Entrant ours = entrants.get(0);
        Entrant theirs = entrants.get(1);
        // A fault can end between the deadlines of a request's two copies, which in a short run decides the count.
        int chance = scale == FULL_SCALE ? 0 : 2 * struck();
        violations.require(
                ours.failed() <= theirs.failed() + chance,
                "Pulse Pool failed " + ours.failures + " and HikariCP " + theirs.failures);
        violations.require(theirs.failed() > 0, "HikariCP failed nothing, so the faults were too mild to compare");
    }

    @Override
    void strike(Fault fault) throws Exception {
        if (REDIALLING.contains(fault)) {
            // Or a login that is under way would slip past the fault.
            await(
                    "both pools were full again",
                    () -> pulse().statistics().open() >= SIZE && hikari().getTotalConnections() >= SIZE);
        }
        current = fault;
        Collections.reverse(turns);
        switch (fault) {
            case STALL -> stall();
            case STALL_AT_LIMIT -> {
                // No room for a replacement, while the server counts the connection that it is to replace.
                eachBooks(books -> books.limit(books.database.connectionCount()));
                stall();
                Tasks.sleep(draw(500, 1_500));
            }
            case STALL_THEN_QUEUED_LOGINS -> {
                queueLogins();
                stall();
                Tasks.sleep(draw(500, 1_500));
            }
            case SLOW_ANSWERS -> {
                Duration latency = draw(200, 1_800);
                eachBooks(books -> books.relay.latency(latency));
                hold(2_000 * scale, 4_000 * scale, Patience.rising(entrants.get(0).books.relay::roundTrips));
            }
            case SLOW_LOGINS -> {
                Duration delay = draw(500, 3_500);
                eachBooks(books -> books.relay.delayConnects(delay));
                redial(() -> true);
            }
            case QUEUED_LOGINS -> {
                queueLogins();
                redial(() -> true);
            }
            case LIMIT -> {
                int limit = random.nextInt(1, SIZE);
                eachBooks(books -> books.limit(limit));
                // A trial login would take one of the places.
                redial(() -> turns.stream().allMatch(each -> each.books.database.connectionCount() <= limit));
            }
            case LOCK_WAITS -> {
                try (Connection first = turns.get(0).books.connect();
                        Connection second = turns.get(1).books.connect()) {
                    Books.lockAccounts(first);
                    Books.lockAccounts(second);
                    hold(1_000 * scale, 3_000 * scale, entrants.get(0).books::hasLockWaits);
                    first.rollback();
                    second.rollback();
                }
            }
        }
        eachBooks(books -> books.relay.latency(Duration.ZERO));
        eachBooks(books -> books.relay.delayConnects(Duration.ZERO));
        eachBooks(Books::liftLimit);
        // So that each failure is put down to the fault that caused it.
        long end = System.nanoTime();
        await("the fault's requests ended", () -> pending.floor(end) == null);
        LOG.info("Failed: {} against {}", entrants.get(0).failures, entrants.get(1).failures);
        sleep(300, 1_200);
    }

    private void stall() throws Exception {
        try (Pause stalled = server.pause()) {
            hold(3_000 * scale, 4_000 * scale, () -> {
                long before = served.get();
                Thread.sleep(3 * PACE_MILLIS);
                return served.get() == before;
            });
        }
    }

    private void queueLogins() {
        Duration each = draw(300, 1_500);
        eachBooks(books -> books.relay.queueConnects(each));
    }

    /** Makes both pools log in anew, since a fault of logins is nothing to one that is full. */
    private void redial(Callable<Boolean> evidence) throws Exception {
        Callable<Boolean> ours = Patience.rising(entrants.get(0).books.relay::dials);
        Callable<Boolean> theirs = Patience.rising(entrants.get(1).books.relay::dials);
        pulse().retireAll();
        hikari().softEvictConnections();
        hold(2_000 * scale, 3_500 * scale, () -> ours.call() && theirs.call() && evidence.call());
    }

    private PulsePool pulse() {
        return (PulsePool) entrants.get(0).pool.dataSource();
    }

    private HikariPoolMXBean hikari() {
        return ((HikariDataSource) entrants.get(1).pool.dataSource()).getHikariPoolMXBean();
    }

    private Duration draw(int leastMillis, int mostMillis) {
        return Duration.ofMillis((long) scale * random.nextInt(leastMillis, mostMillis));
    }

    private void eachBooks(Consumer<Books> action) {
        turns.forEach(entrant -> action.accept(entrant.books));
    }

    private void send() {
        int number = sent.getAndIncrement();
        Fault fault = current;
        for (int turn = 0; turn < entrants.size(); turn++) {
            Entrant entrant = entrants.get((number + turn) % entrants.size());
            long start = System.nanoTime();
            pending.add(start);
            requests.execute(() -> {
                // One statement in auto-commit mode, on which this pool saves no round trip.
                if (Tasks.succeeds(
                        () -> Sql.request(entrant.pool.dataSource(), Books.book(number % Books.ACCOUNTS, 1)))) {
                    served.incrementAndGet();
                } else {
                    entrant.failures.merge(fault, 1L, Long::sum);
                }
                pending.remove(start);
            });
        }
    }

    @Override
    public void close() throws InterruptedException, ExecutionException {
        pace.shutdown();
        requests.shutdown();
        for (Entrant entrant : entrants) {
            entrant.pool.close();
            entrant.books.close();
        }
    }

    @Override
    public String toString() {
        return "Of %,d requests, Pulse Pool failed %,d and HikariCP %,d, under %s"
                .formatted(sent.get(), entrants.get(0).failed(), entrants.get(1).failed(), summary());
    }
}
