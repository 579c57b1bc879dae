package dev.pulsepool.benchmarks.hold;

import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.benchmarks.support.UnitsOfWork;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToDoubleFunction;
import javax.sql.DataSource;
import picocli.CommandLine.Command;

/** Many threads on few connections, each of which pauses while it has a handle. */
@Command(name = "hold", description = "Requests that pause while they hold a connection, with hold=transaction.")
public final class HoldSuite extends ServerSuite {
    private static final int THREADS = 100;
    private static final int CONNECTIONS = 5;
    private static final Duration PAUSE = Duration.ofMillis(50);

    /** A query is one trip, and each transaction of the mix a statement and a commit. */
    private static final double TRIPS_OF_THE_MIX_ALONE = 0.2 + 0.8 * 2;

    private enum Workload {
        BEFORE("Pause before the first statement, a second"),
        BETWEEN("Pause between a commit and a query, a second"),
        JPA("JPA with open-in-view over HTTP, a second"),
        MIX("Trips of the mix");

        final String title;

        Workload(String title) {
            this.title = title;
        }
    }

    @Override
    protected void run() throws Exception {
        List<Workload> workloads = workloads(Workload.values());
        // The JDK keeps only five sockets alive by default.
        System.setProperty("http.maxConnections", Integer.toString(THREADS));
        Map<Workload, Map<Entrant, Double>> results = new EnumMap<>(Workload.class);
        try (TestServer server = launchServer()) {
            TestDatabase database = server.createDatabase();
            UnitsOfWork.createTable(database);
            for (Workload workload : workloads) {
                for (Entrant entrant : Entrant.values()) {
                    progress(workload.title + ": " + entrant.label);
                    results.computeIfAbsent(workload, key -> new EnumMap<>(Entrant.class))
                            .put(
                                    entrant,
                                    workload == Workload.MIX
                                            ? trips(entrant, database)
                                            : rate(workload, entrant, database));
                }
            }
        }
        report(results);
    }

    private int threads() {
        return smoke ? 8 : THREADS;
    }

    private static OpenPool open(Entrant entrant, TestDatabase database, String url, int size) throws Exception {
        PoolSpec spec = PoolSpec.of(database, url, size).waitingUpTo(Duration.ofSeconds(30));
        OpenPool pool = Tasks.retry(() -> entrant.open(spec));
        pool.fill(size);
        return pool;
    }

    private double rate(Workload workload, Entrant entrant, TestDatabase database) throws Exception {
        int size = entrant == Entrant.LIMIT ? threads() : CONNECTIONS;
        try (OpenPool pool = open(entrant, database, Servers.url(database), size)) {
            DataSource source = entrant.inFrontOf(pool);
            if (workload != Workload.JPA) {
                return perSecond(() -> request(source, workload), 2);
            }
            try (JpaApp app = new JpaApp(source, PAUSE)) {
                // The first one also pays for compiling the web stack.
                return perSecond(app::request, entrant.ordinal() == 0 ? 25 : 4);
            }
        }
    }

    private static void request(DataSource pool, Workload workload) throws SQLException, InterruptedException {
        try (Connection connection = pool.getConnection()) {
            connection.setAutoCommit(false);
            if (workload == Workload.BEFORE) {
                Tasks.sleep(PAUSE);
            }
            query(connection);
            connection.commit();
            connection.setAutoCommit(true);
            if (workload == Workload.BETWEEN) {
                Tasks.sleep(PAUSE);
                query(connection);
            }
        }
    }

    private static void query(Connection connection) throws SQLException {
        try (PreparedStatement select = connection.prepareStatement("SELECT n FROM counters WHERE id = ?")) {
            select.setInt(1, 1);
            select.executeQuery().next();
        }
    }

    private double perSecond(Tasks.Action request, int warmUpSeconds) throws Exception {
        Duration warmUp = Duration.ofMillis(smoke ? 0 : warmUpSeconds * 1000L);
        Duration length = Duration.ofMillis(smoke ? 200 : 3000);
        Duration end = warmUp.plus(length);
        LongAdder served = new LongAdder();
        List<Boolean> outcomes = Tasks.atOnce(
                threads(),
                end.plusMinutes(2),
                start -> Tasks.succeeds(() -> {
                    while (Tasks.since(start).compareTo(end) < 0) {
                        request.run();
                        Duration at = Tasks.since(start);
                        served.add(at.compareTo(warmUp) >= 0 && (smoke || at.compareTo(end) < 0) ? 1 : 0);
                    }
                }));
        if (outcomes.size() < threads() || outcomes.contains(false)) {
            throw new IllegalStateException("A request failed, or never came back");
        }
        return served.sum() * 1e9 / length.toNanos();
    }

    private double trips(Entrant entrant, TestDatabase database) throws Exception {
        try (FaultRelay relay = FaultRelay.to(database.server());
                OpenPool pool = open(entrant, database, Servers.url(database, relay), 10)) {
            // Long enough for every connection to need a check, as in a pool that has been quiet.
            Thread.sleep(smoke ? 0 : 1000);
            List<Runnable> units = new UnitsOfWork(entrant.inFrontOf(pool)).mix(smoke ? 10 : 2000);
            relay.resetCounts();
            units.forEach(Runnable::run);
            return (double) relay.roundTrips() / units.size();
        }
    }

    private void report(Map<Workload, Map<Entrant, Double>> results) {
        Table figures = new Table(
                "Pool",
                results.keySet().stream().map(workload -> workload.title).toList());
        for (Entrant entrant : Entrant.values()) {
            figures.row(
                    entrant.label,
                    results.entrySet().stream()
                            .map(column -> Figures.fixed(
                                    column.getValue().getOrDefault(entrant, Double.NaN),
                                    column.getKey() == Workload.MIX ? 2 : 0))
                            .toList());
        }
        print(figures);
        Table verdicts = new Table("With hold=transaction", "Measured", "Target", "Verdict");
        results.forEach((workload, column) -> {
            ToDoubleFunction<Entrant> figure = entrant -> column.getOrDefault(entrant, Double.NaN);
            double ours = figure.applyAsDouble(Entrant.BY_TRANSACTION);
            if (workload == Workload.MIX) {
                double ratio = ours / TRIPS_OF_THE_MIX_ALONE;
                verdicts.row(
                        workload.title,
                        Figures.ratio(ratio) + " its statements and commits",
                        "at most 1.05x",
                        Figures.atMost(ratio, 1.05));
                return;
            }
            double gain = ours / figure.applyAsDouble(Entrant.HIKARI);
            double share = ours / figure.applyAsDouble(Entrant.LIMIT);
            verdicts.row(workload.title, Figures.ratio(gain) + " HikariCP", "at least 10x", Figures.atLeast(gain, 10));
            verdicts.row(
                    workload.title, Figures.ratio(share) + " the limit", "at least 0.8x", Figures.atLeast(share, 0.8));
        });
        print(verdicts);
    }
}
