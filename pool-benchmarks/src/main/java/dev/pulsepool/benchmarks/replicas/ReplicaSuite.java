package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.Suite;
import dev.pulsepool.testkit.JdbcFlavor;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.opentest4j.TestAbortedException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Prints a table for each pair of driver and server, with a column for each entrant. */
@Command(name = "replicas", description = "Reads on a real replica, beside Spring's readOnlyDataSource.")
public final class ReplicaSuite extends Suite {
    private enum Workload {
        STALE,
        TRIPS,
        RARE,
        SHARE,
        SILENT,
        KILLED
    }

    private record Figure(String title, String value, String target, String verdict) {
        static Figure withoutTarget(String title, double value) {
            return new Figure(title, Figures.fixed(value, 2), Figures.ABSENT, Figures.ABSENT);
        }
    }

    @Option(
            names = "--flavors",
            split = ",",
            paramLabel = "FLAVOR",
            description = "Any of mysql, connector_j (on MariaDB), mariadb, postgresql.")
    private List<JdbcFlavor> flavors = new ArrayList<>();

    @Override
    protected void run() throws Exception {
        List<Workload> workloads = workloads(Workload.values());
        List<Contender> pools = pools(List.of(Contender.PULSE, Contender.HIKARI));
        List<Entrant> entrants = Stream.of(Entrant.values())
                .filter(entrant -> pools.contains(entrant.pool))
                .toList();
        for (JdbcFlavor flavor : flavors.isEmpty() ? JdbcFlavor.selected() : flavors) {
            Map<String, Map<Entrant, Figure>> rows = new LinkedHashMap<>();
            try (Rig rig = new Rig(flavor)) {
                print("Server: " + rig.serverName() + ".\n");
                for (Workload workload : workloads) {
                    progress(titleOf(flavor) + ": " + workload);
                    for (Entrant entrant : entrants) {
                        for (Figure figure : measure(workload, rig, entrant, flavor)) {
                            rows.computeIfAbsent(figure.title(), title -> new LinkedHashMap<>())
                                    .put(entrant, figure);
                        }
                    }
                }
            } catch (TestAbortedException noServer) {
                if (!flavors.isEmpty()) {
                    throw noServer;
                }
                print(titleOf(flavor) + ": left out. " + noServer.getMessage() + "\n");
                continue;
            }
            print(table(flavor, entrants, rows));
        }
    }

    private List<Figure> measure(Workload workload, Rig rig, Entrant entrant, JdbcFlavor flavor) throws Exception {
        int pairs = smoke ? 5 : 200;
        int transactions = smoke ? 20 : 2000;
        int readsInOutage = smoke ? 1 : 20;
        return switch (workload) {
            case STALE ->
                List.of(
                        stale("healthy replica", pairs, StaleReads.whileHealthy(rig, entrant, pairs)),
                        stale("apply paused", pairs, StaleReads.whilePaused(rig, entrant, pairs)));
            case TRIPS -> trips(Trips.of(rig, entrant, smoke ? 10 : 1000), Trips.targetForWrite(flavor));
            case RARE ->
                List.of(Figure.withoutTarget(
                        "Trips for a read, one every 400 ms", Trips.ofRareRead(rig, entrant, smoke ? 1 : 10)));
            case SHARE ->
                List.of(
                        share("1 thread", ReplicaShare.percent(rig, entrant, 1, transactions)),
                        share("4 threads", ReplicaShare.percent(rig, entrant, 4, transactions)));
            case SILENT -> outage("silent", readsInOutage, Outage.ofSilent(rig, entrant, readsInOutage));
            case KILLED -> outage("killed", readsInOutage, Outage.ofKilled(rig, entrant, readsInOutage));
        };
    }

    private static Figure stale(String when, int reads, int stale) {
        return new Figure(
                "Stale reads of " + reads + ", " + when, Integer.toString(stale), "0", Figures.verdict(stale == 0));
    }

    private static List<Figure> trips(Trips trips, int targetForWrite) {
        return List.of(
                new Figure(
                        "Trips for a read, nothing written",
                        Figures.fixed(trips.read(), 2),
                        "at most " + Trips.TARGET_FOR_READ,
                        Figures.atMost(trips.read(), Trips.TARGET_FOR_READ)),
                extra("writes alone", trips.alone(), targetForWrite),
                extra("a read after each", trips.alternating(), targetForWrite),
                Figure.withoutTarget("Extra trips on the replica for a read after a write", trips.readAfterWrite()));
    }

    private static Figure extra(String when, Trips.Extra extra, int target) {
        return new Figure(
                "Extra trips on the primary for a write, " + when,
                Figures.fixed(extra.trips(), 2),
                "at most " + target + ", and " + Figures.fixed(extra.periodic(), 3) + " by the clock",
                Figures.verdict(extra.isWithin(target)));
    }

    private static Figure share(String threads, double percent) {
        return new Figure(
                "Reads on the replica, " + threads,
                Figures.fixed(percent, 1) + "%",
                "at least " + Figures.fixed(ReplicaShare.TARGET_PERCENT, 0) + "%",
                Figures.atLeast(percent, ReplicaShare.TARGET_PERCENT));
    }

    private static List<Figure> outage(String fate, int reads, Outage outage) {
        return List.of(
                new Figure(
                        "Failed reads of " + reads + ", replica " + fate,
                        Integer.toString(outage.failed()),
                        "0",
                        Figures.verdict(outage.failed() == 0)),
                new Figure(
                        "Their time, replica " + fate,
                        Figures.time(outage.time()),
                        "under " + Figures.time(Outage.TARGET_TIME),
                        Figures.verdict(outage.isQuick())));
    }

    private static Table table(JdbcFlavor flavor, List<Entrant> entrants, Map<String, Map<Entrant, Figure>> rows) {
        Table table = new Table(
                titleOf(flavor), entrants.stream().map(entrant -> entrant.label).toList(), "Target", "Verdict");
        rows.forEach((title, figures) -> {
            Figure pulse = figures.getOrDefault(Entrant.PULSE, Figure.withoutTarget(title, Double.NaN));
            table.row(title, figures.values().stream().map(Figure::value).toList(), pulse.target(), pulse.verdict());
        });
        return table;
    }

    private static String titleOf(JdbcFlavor flavor) {
        return switch (flavor) {
            case MYSQL -> "MySQL, Connector/J";
            case CONNECTOR_J -> "MariaDB, Connector/J";
            case MARIADB -> "MariaDB, its own driver";
            case POSTGRESQL, PGBOUNCER -> "PostgreSQL";
        };
    }
}
