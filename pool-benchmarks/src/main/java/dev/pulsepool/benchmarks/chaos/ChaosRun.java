package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.chaos.Ledger.Fate;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;

/** One run: tellers at work, faults on a schedule, and then the audit. */
final class ChaosRun {
    private static final String POOL = "chaos";
    private static final int TELLERS = 16;
    private static final Duration BORROW_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration LONGEST_OVERRUN = Duration.ofMinutes(3);
    private static final long SAMPLE_MILLIS = 100;

    // Classes and caches of Spring and the driver that only some fault loads.
    private static final long HEAP_ALLOWANCE = 8L << 20;

    final Violations violations = new Violations();

    /** What was seen, by name. */
    final Map<String, Object> report = new LinkedHashMap<>();

    private final TestDatabase database;
    private final FaultRelay relay;
    private final JdbcFlavor flavor;
    private final long seed;
    private final Duration length;
    private final Ledger ledger;
    private final AtomicReference<Credentials> login;
    private volatile boolean going = true;

    ChaosRun(TestDatabase database, FaultRelay relay, JdbcFlavor flavor, long seed, Duration length) {
        this.database = database;
        this.relay = relay;
        this.flavor = flavor;
        this.seed = seed;
        this.length = length;
        ledger = new Ledger(
                Math.toIntExact(TELLERS * length.plus(LONGEST_OVERRUN).dividedBy(Teller.PAUSE)));
        login = new AtomicReference<>(new Credentials(database.user(), database.password()));
    }

    void run() throws Exception {
        try (Connection connection = database.connect(flavor)) {
            Ledger.createTables(connection);
        }
        try (PulseDataSource pool = openPool()) {
            long heapBefore = Footprint.heapBytes();
            underFire(pool);
            checkRecovery(pool);
            // With the pool still open, since closing it would free whatever it has piled up.
            long grown = Footprint.heapBytes() - heapBefore;
            report.put("Heap growth, KB", grown >> 10);
            require(grown <= HEAP_ALLOWANCE, "The heap grew by " + (grown >> 10) + " KB");
        }
        require(Footprint.eventually(() -> Footprint.threadsOf(POOL) == 0), "Threads outlived the pool");
        require(Footprint.eventually(() -> relay.openClientSockets() == 0), "Sockets outlived the pool");
        report.put("Threads and sockets left", Footprint.threadsOf(POOL) + relay.openClientSockets());
        audit();
    }

    /** Shorter periods than the defaults, so that a fault of a few seconds reaches every mechanism. */
    private PulseDataSource openPool() {
        return PulseDataSource.builder()
                .name(POOL)
                .url(database.url(flavor, relay))
                .credentialsProvider(() -> Objects.requireNonNull(login.get()))
                .initSql(Auditor.INIT_SQL)
                .maxSize(SizeWatch.LARGEST)
                .connectionTimeout(BORROW_TIMEOUT)
                .connectTimeout(Duration.ofSeconds(5))
                .maxLifetime(Duration.ofSeconds(8))
                .evictionInterval(Duration.ofSeconds(1))
                .heartbeatPeriod(Duration.ofMillis(500))
                .heartbeatTimeout(Duration.ofSeconds(1))
                .heartbeatAbortAfter(Duration.ofMillis(1_500))
                .build();
    }

    private void underFire(PulseDataSource pool) throws Exception {
        Auditor auditor = new Auditor(pool, BORROW_TIMEOUT, violations);
        SizeWatch sizes = new SizeWatch(pool, auditor, relay, violations);
        SplittableRandom seeds = new SplittableRandom(seed);
        List<Thread> tellers = new ArrayList<>();
        for (int i = 0; i < TELLERS; i++) {
            tellers.add(start("teller-" + i, new Teller(auditor, ledger, violations, seeds.split(), () -> going)));
        }
        Thread sampler = start("sampler", () -> sample(sizes));
        Mischief mischief = new Mischief(pool, relay, database, login, sizes, tellers, seed);
        try {
            long start = System.nanoTime();
            while (System.nanoTime() - start < length.toNanos()) {
                mischief.strike();
            }
        } finally {
            going = false;
        }
        for (Thread teller : tellers) {
            require(Footprint.eventually(() -> !teller.isAlive()), teller.getName() + " is stuck");
        }
        sampler.join();
        report.put("Faults", mischief.done());
        report.put("Longest borrow, ms", auditor.longestBorrow().toMillis() + " of " + BORROW_TIMEOUT.toMillis());
    }

    private static Thread start(String name, Runnable task) {
        Thread thread = new Thread(task, name);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    private void sample(SizeWatch sizes) {
        try {
            while (going) {
                sizes.sample();
                Thread.sleep(SAMPLE_MILLIS);
            }
        } catch (SQLException | InterruptedException e) {
            violations.add("The sizes could not be watched: " + e);
        }
    }

    private void checkRecovery(PulseDataSource pool) throws InterruptedException {
        boolean recovered = Footprint.eventually(() -> {
            PoolStatistics counts = pool.statistics();
            return pool.heartbeat().up() && counts.idle() == counts.maxSize() && counts.active() == 0;
        });
        require(recovered, "The pool did not recover: " + pool.statistics() + ", " + pool.heartbeat());
        report.put("Connections opened", pool.statistics().opened());
    }

    private void audit() throws SQLException {
        // Ends whatever the network kept the server from hearing about.
        database.killConnections();
        try (Connection server = database.server().adminConnection()) {
            server.setCatalog(database.name());
            long doubtfulFound = ledger.audit(server, violations);
            report.put("Writes acknowledged", ledger.count(Fate.ACKNOWLEDGED));
            report.put("Writes rolled back or never sent", ledger.count(Fate.UNDONE));
            report.put("Writes in doubt", ledger.count(Fate.IN_DOUBT) + ", of which " + doubtfulFound + " committed");
        }
        require(ledger.count(Fate.ACKNOWLEDGED) > 0, "No write succeeded, so the run shows nothing");
    }

    private void require(boolean holds, String otherwise) {
        if (!holds) {
            violations.add(otherwise);
        }
    }
}
