package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.LongAdder;
import javax.sql.DataSource;

/** One pool of many connections: filled, left idle, loaded, and then robbed of them all. */
final class LargePool {
    private static final Duration LIMIT = Duration.ofMinutes(3);
    private static final long POLL_MILLIS = 100;

    private final TestDatabase database;
    private final Pace pace;
    private final int size;
    private final Sheet sheet = new Sheet();

    private LargePool(TestDatabase database, Pace pace, int size) {
        this.database = database;
        this.pace = pace;
        this.size = size;
    }

    static Sheet measure(TestServer server, Contender contender, Pace pace, int size) throws Exception {
        try (TestDatabase database = server.createDatabase()) {
            return new LargePool(database, pace, size).measure(contender);
        }
    }

    private Sheet measure(Contender contender) throws Exception {
        PoolSpec spec = PoolSpec.of(database, Servers.url(database), size).waitingUpTo(Duration.ofSeconds(30));
        Usage usage = new Usage();
        long start = System.nanoTime();
        try (OpenPool pool = contender.open(spec)) {
            if (connectionsWithin(LIMIT, start) < size) {
                throw new IllegalStateException(contender + " never opened " + size + " connections");
            }
            sheet.note("Fill", Tasks.since(start));
            sheet.note("Heap, MB", usage.heapMegabytes(), 1);
            Tasks.sleep(pace.seconds(1));
            sheet.note("Idle CPU, % of a core", Usage.percentOfACore(pace.idleWindow()), 2);
            perSecond(pool.dataSource(), pace.seconds(1));
            sheet.note(
                    "Requests a second, a thread for each connection",
                    perSecond(pool.dataSource(), pace.seconds(2)),
                    0);
            recover(pool.dataSource());
        }
        return sheet;
    }

    /** The query sleeps, so that every connection is in use. */
    private double perSecond(DataSource pool, Duration length) throws InterruptedException, ExecutionException {
        LongAdder served = new LongAdder();
        List<Boolean> outcomes = Tasks.atOnce(
                size,
                LIMIT,
                start -> Tasks.succeeds(() -> {
                    while (Tasks.since(start).compareTo(length) < 0) {
                        Sql.request(pool, "SELECT SLEEP(0.1)");
                        served.add(Tasks.since(start).compareTo(length) < 0 ? 1 : 0);
                    }
                }));
        if (outcomes.size() < size || outcomes.contains(false)) {
            throw new IllegalStateException("A request failed, or never came back");
        }
        return served.sum() * 1e9 / length.toNanos();
    }

    private void recover(DataSource pool) throws InterruptedException {
        database.killConnections();
        long start = System.nanoTime();
        int failed = 0;
        while (!Tasks.succeeds(() -> Sql.request(pool, "SELECT 1"))) {
            failed++;
            if (Tasks.since(start).compareTo(LIMIT) > 0) {
                throw new IllegalStateException("The pool served no request after its connections were cut");
            }
        }
        sheet.note("All cut: first answer", Tasks.since(start));
        sheet.note("All cut: failed requests", failed, 0);
        sheet.note("All cut: connections within 5 s", Math.min(size, connectionsWithin(pace.seconds(5), start)), 0);
    }

    /** The server's count when it has reached the size, or when the time is up. */
    private int connectionsWithin(Duration limit, long start) throws InterruptedException {
        int count = database.connectionCount();
        while (count < size && Tasks.since(start).compareTo(limit) < 0) {
            Thread.sleep(POLL_MILLIS);
            count = database.connectionCount();
        }
        return count;
    }
}
