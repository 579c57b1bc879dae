package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.Suite;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.benchmarks.support.UnitsOfWork;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

/** Counts round trips on the relay, on a pool of one. */
@Command(name = "trips", description = "Round trips per unit of work through Spring.")
final class TripSuite extends Suite {
    private enum Workload {
        QUERY("Query", 1),
        WRITE("Write", 2),
        READ_ONLY("Read-only", 2),
        ISOLATION("Isolation", 2),
        EMPTY("Empty transaction", 0),
        MIX("Mix", 2.75),
        THROUGHPUT("Mix at 1 ms, units a second", Double.NaN);

        final String title;
        final double mostTrips;

        Workload(String title, double mostTrips) {
            this.title = title;
            this.mostTrips = mostTrips;
        }
    }

    private record Entrant(Contender contender, OpenPool pool, FaultRelay relay) {}

    @Override
    protected void run() throws Exception {
        List<Workload> workloads = workloads(Workload.values());
        Map<Contender, Map<Workload, Double>> results = new EnumMap<>(Contender.class);
        List<Contender> contenders = pools(List.of(Contender.values()));
        List<Entrant> entrants = new ArrayList<>();
        try (TestServer server = JdbcFlavor.connectorJ().launchServer()) {
            TestDatabase database = server.createDatabase();
            UnitsOfWork.createTable(database);
            try {
                for (Contender contender : contenders) {
                    entrants.add(enter(contender, database));
                }
                // A heartbeat opens its connection in the background, and that handshake is no part of a unit.
                Thread.sleep(smoke ? 0 : 1000);
                // Throughput comes last, so the counts have warmed the JVM for all pools alike.
                for (Workload workload : workloads) {
                    progress(workload.title);
                    for (Entrant entrant : entrants) {
                        results.computeIfAbsent(entrant.contender(), key -> new EnumMap<>(Workload.class))
                                .put(workload, measure(workload, entrant));
                    }
                }
            } finally {
                for (Entrant entrant : entrants) {
                    entrant.pool().close();
                    entrant.relay().close();
                }
            }
        }
        print(table(workloads, results));
    }

    private static Entrant enter(Contender contender, TestDatabase database) throws Exception {
        FaultRelay relay = FaultRelay.to(database.server());
        PoolSpec spec = PoolSpec.of(database, database.url(JdbcFlavor.connectorJ(), relay), 1)
                .waitingUpTo(Duration.ofSeconds(10));
        OpenPool pool = Tasks.retry(() -> contender.open(spec));
        pool.fill(1);
        return new Entrant(contender, pool, relay);
    }

    private double measure(Workload workload, Entrant entrant) {
        FaultRelay relay = entrant.relay();
        List<Runnable> units = units(workload, new UnitsOfWork(entrant.pool().dataSource()));
        // The first units pay for a check after the pause, and for a change of state that the rest share.
        units.subList(0, 5).forEach(Runnable::run);
        relay.latency(Duration.ofMillis(workload == Workload.THROUGHPUT ? 1 : 0));
        relay.resetCounts();
        long start = System.nanoTime();
        units.forEach(Runnable::run);
        if (workload == Workload.THROUGHPUT) {
            return units.size() * 1e9 / Tasks.since(start).toNanos();
        }
        // Rounded as it is printed: a heartbeat that falls into the count is no part of a unit.
        return Math.round(100.0 * relay.roundTrips() / units.size()) / 100.0;
    }

    private List<Runnable> units(Workload workload, UnitsOfWork work) {
        int count = smoke ? 10 : 500;
        return switch (workload) {
            case QUERY -> Collections.nCopies(count, work::query);
            case WRITE -> Collections.nCopies(count, work::write);
            case READ_ONLY -> Collections.nCopies(count, work::readOnly);
            case ISOLATION -> Collections.nCopies(count, work::isolated);
            case EMPTY -> Collections.nCopies(count, work::empty);
            case MIX, THROUGHPUT -> work.mix(count);
        };
    }

    private static Table table(List<Workload> workloads, Map<Contender, Map<Workload, Double>> results) {
        Table table = new Table(
                "Round trips",
                workloads.stream().map(workload -> workload.title).toList(),
                "Pulse Pool's throughput against it");
        Map<Workload, Double> pulse = results.getOrDefault(Contender.PULSE, Map.of());
        results.forEach((pool, figures) -> table.row(
                pool,
                workloads.stream()
                        .map(workload ->
                                Figures.fixed(figure(figures, workload), workload == Workload.THROUGHPUT ? 0 : 2))
                        .toList(),
                Figures.ratio(figure(pulse, Workload.THROUGHPUT) / figure(figures, Workload.THROUGHPUT))));
        return table.row(
                        "Target, at most",
                        workloads.stream()
                                .map(workload -> Figures.fixed(workload.mostTrips, 2))
                                .toList(),
                        Figures.ABSENT)
                .row(
                        "Verdict",
                        workloads.stream()
                                .map(workload -> Figures.atMost(figure(pulse, workload), workload.mostTrips))
                                .toList(),
                        Figures.ABSENT);
    }

    private static double figure(Map<Workload, Double> figures, Workload workload) {
        return figures.getOrDefault(workload, Double.NaN);
    }
}
