package dev.pulsepool.replicas;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** One pool with two replicas, its table and its clerks. It holds each of their reads to the pool's promise. */
final class Office implements AutoCloseable {
    static final int CLERKS = Clerk.Habit.values().length;
    static final Duration MAX_LAG = Duration.ofMillis(500);

    // MySQL's and MariaDB's errors for a read-only server and transaction, and the standard's state for the latter.
    private static final Set<Integer> READ_ONLY_ERRORS = Set.of(1290, 1792);
    private static final String READ_ONLY_STATE = "25006";

    enum Promise {
        OWN_WRITES("own-writes", Duration.ZERO),
        LAG("lag", MAX_LAG);

        final String setting;
        final Duration allowance;

        Promise(String setting, Duration allowance) {
            this.setting = setting;
            this.allowance = allowance;
        }
    }

    final PulseDataSource pool;
    // It keeps the first few, and refuses the rest.
    final Queue<String> violations = new ArrayBlockingQueue<>(3);
    final AtomicLong writes = new AtomicLong();
    final AtomicLong readsOnReplicas = new AtomicLong();

    private final AtomicLong readsOnPrimary = new AtomicLong();
    private final AtomicLong failures = new AtomicLong();
    private final List<Ledger> ledgers =
            Stream.generate(Ledger::new).limit(CLERKS).toList();
    private final List<Future<?>> clerks = new ArrayList<>();
    private final Replication servers;
    private final TestDatabase database;
    private final JdbcFlavor flavor;
    private final Promise promise;
    private final String table;
    private volatile boolean open = true;

    Office(Replication servers, TestDatabase database, JdbcFlavor flavor, String hold, Promise promise)
            throws SQLException {
        this.servers = servers;
        this.database = database;
        this.flavor = flavor;
        this.promise = promise;
        table = (flavor + "_" + promise + "_" + hold).toLowerCase(Locale.ROOT);
        try (Connection connection = database.connect(flavor)) {
            // No unique key, which would hide a write that is repeated.
            Sql.execute(
                    connection,
                    "CREATE TABLE " + table + " (clerk INT, n BIGINT)",
                    "CREATE INDEX by_" + table + " ON " + table + " (clerk, n)");
        }
        servers.awaitCaughtUp();
        pool = new PulseDataSource(settings(hold));
    }

    private Properties settings(String hold) {
        Properties settings = new Properties();
        settings.put("url", database.url(flavor));
        settings.put("username", database.user());
        settings.put("password", database.password());
        settings.put("replicas.a.url", servers.replica(0).url(database, flavor));
        settings.put("replicas.b.url", servers.replica(1).url(database, flavor));
        settings.put("max-size", Integer.toString(CLERKS));
        settings.put("hold", hold);
        settings.put("routing.consistency", System.getProperty("replicas.consistency", promise.setting));
        settings.put("routing.max-lag", MAX_LAG.toMillis() + "ms");
        return settings;
    }

    void start(Random random) {
        for (Clerk.Habit habit : Clerk.Habit.values()) {
            Clerk clerk = new Clerk(this, habit, random.nextLong());
            clerks.add(Tasks.start(() -> {
                clerk.work();
                return clerk;
            }));
        }
    }

    boolean isOpen() {
        return open;
    }

    String insertSql() {
        return "INSERT INTO " + table + " VALUES (?, ?)";
    }

    /** The last value of each clerk, and the server's port. */
    String querySql() {
        return "SELECT " + ("(SELECT MAX(n) FROM " + table + " WHERE clerk = ?), ").repeat(CLERKS)
                + (flavor.isPostgres() ? "inet_server_port()" : "@@port");
    }

    void wrote(int clerk, long value) {
        ledgers.get(clerk).acknowledge(value);
        writes.incrementAndGet();
    }

    void read(long beginNanos, long[] seen, int port) {
        boolean onPrimary = port == servers.primary().port();
        for (int clerk = 0; clerk < CLERKS; clerk++) {
            long due = ledgers.get(clerk).before(beginNanos - promise.allowance.toNanos());
            if (seen[clerk] < due) {
                violations.offer("a read on " + (onPrimary ? "the primary" : "a replica") + " saw " + seen[clerk]
                        + " of clerk " + clerk + ", where " + due + " was due");
            }
        }
        (onPrimary ? readsOnPrimary : readsOnReplicas).incrementAndGet();
    }

    /** Those that the replicas are to blame for. */
    long fallbacks() {
        Map<FallbackReason, Long> counts = pool.fallbacks();
        return counts.get(FallbackReason.BEHIND) + counts.get(FallbackReason.NO_REPLICA);
    }

    /** A server that goes away fails transactions, but nothing excuses a write on a read-only session. */
    void failed(SQLException failure) {
        failures.incrementAndGet();
        if (READ_ONLY_ERRORS.contains(failure.getErrorCode()) || READ_ONLY_STATE.equals(failure.getSQLState())) {
            violations.offer("a write was misdirected: " + failure);
        }
    }

    /** Lets the clerks end, and throws what has stopped one early. */
    void stop() throws Exception {
        open = false;
        for (Future<?> clerk : clerks) {
            clerk.get(2, TimeUnit.MINUTES);
        }
    }

    /** Compares the ledgers with what each server has, past the pool. */
    void audit() throws SQLException {
        try (Connection primary = database.connect(flavor);
                Connection first = connectToReplica(0);
                Connection second = connectToReplica(1)) {
            for (int clerk = 0; clerk < CLERKS; clerk++) {
                String sql = "SELECT n FROM " + table + " WHERE clerk = " + clerk;
                List<Long> onReplicas = new ArrayList<>(Sql.numbers(first, sql));
                onReplicas.addAll(Sql.numbers(second, sql));
                for (String fault : ledgers.get(clerk).audit(Sql.numbers(primary, sql), onReplicas)) {
                    violations.offer("clerk " + clerk + "'s " + fault);
                }
            }
        }
    }

    private Connection connectToReplica(int index) throws SQLException {
        return DriverManager.getConnection(
                servers.replica(index).url(database, flavor), database.user(), database.password());
    }

    @Override
    public void close() {
        open = false;
        pool.close();
    }

    @Override
    public String toString() {
        return "%s: %s writes, %s reads on replicas, %s on the primary, %s failures, fallbacks %s, violations %s"
                .formatted(table, writes, readsOnReplicas, readsOnPrimary, failures, pool.fallbacks(), violations);
    }
}
