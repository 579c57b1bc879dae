package dev.pulsepool.benchmarks.xa;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.benchmarks.xa.XaRig.Entrant;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import picocli.CommandLine.Command;

/** The two pools take short turns, so that a change in the machine's load meets both. */
@Command(name = "xa", description = "Global transactions beside Agroal, on one Narayana manager.")
public final class XaSuite extends ServerSuite {
    private static final List<Contender> POOLS = List.of(Contender.PULSE, Contender.AGROAL);
    private static final List<Duration> LATENCIES = List.of(Duration.ZERO, Duration.ofMillis(1));
    private static final int BATCH = 10;

    private enum Workload {
        TWO_DATABASES("Two databases", 2),
        ONE_DATABASE("One database", 1);

        final String title;
        final int databases;

        Workload(String title, int databases) {
            this.title = title;
            this.databases = databases;
        }
    }

    @Override
    protected void run() throws Exception {
        if (!pools(POOLS).equals(POOLS)) {
            throw new IllegalArgumentException("This suite measures a ratio, so it needs both of its pools");
        }
        List<Workload> workloads = workloads(Workload.values());
        Table trips = new Table("Round trips per transaction", POOLS, "Target: no more");
        Table speed = new Table("Transactions a second", POOLS, "Ratio", "Middle half of the turns", "Target: 1.00x");
        try (TestServer mySql = launchServer();
                TestServer postgres = XaDatabase.launchServer(JdbcFlavor.POSTGRESQL);
                XaRig rig = new XaRig()) {
            print("Second server: " + Servers.nameOf(postgres) + ".\n");
            List<Entrant> entrants = rig.open(mySql, postgres);
            progress("Warm-up");
            for (Workload workload : workloads) {
                rates(entrants, workload, smoke ? 1 : 12);
            }
            for (Workload workload : workloads) {
                progress(workload.title);
                double ours = roundTrips(entrants.get(0), workload);
                double theirs = roundTrips(entrants.get(1), workload);
                trips.row(
                        workload.title, Figures.fixed(ours, 2), Figures.fixed(theirs, 2), Figures.atMost(ours, theirs));
                for (Duration latency : LATENCIES) {
                    entrants.forEach(entrant -> entrant.relays().forEach(relay -> relay.latency(latency)));
                    speed.row(
                            workload.title + ", " + latency.toMillis() + " ms added",
                            compare(rates(entrants, workload, smoke ? 1 : 24)));
                }
            }
        }
        print(trips);
        print(speed);
    }

    /** The median batch, since a heartbeat, a recovery scan or the check after a pause falls into few of them. */
    private static double roundTrips(Entrant entrant, Workload workload) {
        double[] batches = new double[15];
        for (int batch = 0; batch < batches.length; batch++) {
            long before = entrant.roundTrips();
            for (int i = 0; i < BATCH; i++) {
                entrant.write(workload.databases, 0);
            }
            batches[batch] = (entrant.roundTrips() - before) / (double) BATCH;
        }
        return Figures.quantile(batches, 0.5);
    }

    /** By entrant and turn. They take it in turns to go first. */
    private static double[][] rates(List<Entrant> entrants, Workload workload, int turns)
            throws InterruptedException, ExecutionException {
        double[][] rates = new double[2][turns];
        for (int turn = 0; turn < turns; turn++) {
            for (int place = 0; place < 2; place++) {
                int entrant = (turn + place) % 2;
                rates[entrant][turn] = rate(entrants.get(entrant), workload);
            }
        }
        return rates;
    }

    private static double rate(Entrant entrant, Workload workload) throws InterruptedException, ExecutionException {
        AtomicInteger rows = new AtomicInteger();
        List<Double> rates = Tasks.atOnce(XaRig.THREADS, Duration.ofMinutes(1), start -> {
            int row = rows.getAndIncrement();
            // Left out of the time: it pays for the check of a connection that rested during the other's turn.
            entrant.write(workload.databases, row);
            long from = System.nanoTime();
            int done = 0;
            do {
                entrant.write(workload.databases, row);
                done++;
            } while (Tasks.since(start).toMillis() < 300);
            return done * 1e9 / Tasks.since(from).toNanos();
        });
        if (rates.size() < XaRig.THREADS) {
            throw new IllegalStateException("A transaction did not end within a minute");
        }
        return rates.stream().mapToDouble(Double::doubleValue).sum();
    }

    private static List<String> compare(double[][] rates) {
        double[] ratios = new double[rates[0].length];
        Arrays.setAll(ratios, turn -> rates[0][turn] / rates[1][turn]);
        // Rounded as it is printed.
        double ratio = Math.round(100 * Figures.quantile(ratios, 0.5)) / 100.0;
        List<String> cells = new ArrayList<>();
        for (double[] turns : rates) {
            cells.add(Figures.fixed(Figures.quantile(turns, 0.5), 0));
        }
        cells.add(Figures.ratio(ratio));
        cells.add(
                Figures.ratio(Figures.quantile(ratios, 0.25)) + " to " + Figures.ratio(Figures.quantile(ratios, 0.75)));
        cells.add(Figures.atLeast(ratio, 1));
        return cells;
    }
}
