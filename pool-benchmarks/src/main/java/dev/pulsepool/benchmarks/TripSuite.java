package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.benchmarks.support.UnitsOfWork;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

/** Counts round trips on the relay, on a pool of one. */
@Command(name = "trips", description = "Round trips per unit of work through Spring.")
final class TripSuite extends ServerSuite {
    private static final List<Contender> ON_POSTGRES =
            List.of(Contender.PULSE, Contender.HIKARI, Contender.HIKARI_TUNED);

    private enum Workload {
        QUERY("Query", 1),
        WRITE("Write", 2),
        READ_ONLY("Read-only", 2),
        ISOLATION("Isolation", 2),
        EMPTY("Empty transaction", 0),
        CALL("Procedure call", 3),
        TRUSTED_CALL("Trusted call", 1),
        MIX("Mix", 2.75),
        THROUGHPUT("Mix at 1 ms, units a second", Double.NaN);

        final String title;
        final double mostTrips;

        Workload(String title, double mostTrips) {
            this.title = title;
            this.mostTrips = mostTrips;
        }
    }

    private record Entrant(OpenPool pool, FaultRelay relay) {}

    @Override
    protected void run() throws Exception {
        List<Workload> workloads = workloads(Workload.values());
        List<Contender> contenders = pools(List.of(Contender.values()));
        try (TestServer server = launchServer()) {
            Map<Contender, Map<Workload, Double>> results = measureOn(server, contenders, workloads);
            print(withTargets(table("Round trips", workloads, results), workloads, results));
        }
        List<Contender> onPostgres =
                contenders.stream().filter(ON_POSTGRES::contains).toList();
        if (!onPostgres.isEmpty()) {
            try (TestServer server = JdbcFlavor.POSTGRESQL.launchServer()) {
                print("Server: " + Servers.nameOf(server) + ".\n");
                print(table("Round trips on PostgreSQL", workloads, measureOn(server, onPostgres, workloads)));
            }
        }
    }

    private Map<Contender, Map<Workload, Double>> measureOn(
            TestServer server, List<Contender> contenders, List<Workload> workloads) throws Exception {
        TestDatabase database = server.createDatabase();
        UnitsOfWork.createTable(database);
        UnitsOfWork.createProcedure(database);
        Map<Contender, Map<Workload, Double>> results = new EnumMap<>(Contender.class);
        Map<Contender, Entrant> entrants = new EnumMap<>(Contender.class);
        List<Entrant> opened = new ArrayList<>();
        try {
            for (Contender contender : contenders) {
                entrants.put(contender, enter(contender::open, database, opened));
            }
            // The peers trust every call, and have no setting for it.
            Map<Contender, Entrant> trusting = new EnumMap<>(entrants);
            if (contenders.contains(Contender.PULSE)) {
                trusting.put(Contender.PULSE, enter(Contender::pulseTrustingCalls, database, opened));
            }
            // A heartbeat opens its connection in the background, and that handshake is no part of a unit.
            Thread.sleep(smoke ? 0 : 1000);
            // Throughput comes last, so the counts have warmed the JVM for all pools alike.
            for (Workload workload : workloads) {
                progress(workload.title);
                (workload == Workload.TRUSTED_CALL ? trusting : entrants)
                        .forEach((contender, entrant) -> results.computeIfAbsent(
                                        contender, key -> new EnumMap<>(Workload.class))
                                .put(workload, measure(workload, entrant)));
            }
            return results;
        } finally {
            for (Entrant entrant : opened) {
                entrant.pool().close();
                entrant.relay().close();
            }
        }
    }

    private interface Opener {
        OpenPool open(PoolSpec spec) throws SQLException;
    }

    private static Entrant enter(Opener opener, TestDatabase database, List<Entrant> opened) throws Exception {
        FaultRelay relay = FaultRelay.to(database.server());
        PoolSpec spec = PoolSpec.of(database, Servers.url(database, relay), 1).waitingUpTo(Duration.ofSeconds(10));
        Entrant entrant = new Entrant(Tasks.retry(() -> opener.open(spec)), relay);
        opened.add(entrant);
        entrant.pool().fill(1);
        return entrant;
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
            case CALL, TRUSTED_CALL -> Collections.nCopies(count, work::call);
            case MIX, THROUGHPUT -> work.mix(count);
        };
    }

    private static Table table(String title, List<Workload> workloads, Map<Contender, Map<Workload, Double>> results) {
        Table table = new Table(
                title,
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
        return table;
    }

    private static Table withTargets(
            Table table, List<Workload> workloads, Map<Contender, Map<Workload, Double>> results) {
        Map<Workload, Double> pulse = results.getOrDefault(Contender.PULSE, Map.of());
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
