package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestServer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;

/** Looks for costs that grow faster than the number of pools, connections or replicas. */
@Command(name = "scale", description = "1,000 pools, a pool of 1,000, and ten replicas.")
public final class ScaleSuite extends ServerSuite {
    private static final int MOST_THREADS_FOR_100_POOLS = 140;

    private enum Workload {
        POOLS,
        LARGE,
        REPLICAS
    }

    @Override
    protected void run() throws Exception {
        List<Workload> workloads = workloads(Workload.values());
        List<Contender> pools = pools(List.of(Contender.PULSE, Contender.HIKARI));
        Pace pace = new Pace(smoke);
        JdbcFlavor flavor;
        try (TestServer server = launchServer("--max-connections=3000")) {
            flavor = Servers.flavorOf(server);
            ManyPools many = new ManyPools(server, pace);
            progress("Warming up");
            for (Contender pool : pools) {
                many.warmUp(pool, pace.count(100));
            }
            if (workloads.contains(Workload.POOLS)) {
                manyPools(many, pools, pace);
            }
            if (workloads.contains(Workload.LARGE)) {
                largePool(server, pools, pace);
            }
        }
        if (workloads.contains(Workload.REPLICAS) && pools.contains(Contender.PULSE)) {
            replicas(flavor, pace);
        }
    }

    private void manyPools(ManyPools many, List<Contender> pools, Pace pace) throws Exception {
        Map<String, Sheet> columns = new LinkedHashMap<>();
        double threads = Double.NaN;
        for (int count : List.of(100, 1000)) {
            for (Contender pool : pools) {
                String title = Figures.fixed(pace.count(count), 0) + " of " + pool;
                progress(title);
                ManyPools.Result result = many.measure(pool, pace.count(count));
                columns.put(title, result.sheet());
                if (count == 100 && pool == Contender.PULSE) {
                    threads = result.threads();
                }
            }
        }
        print(Sheet.sideBySide("Many pools", columns));
        print(new Table("Pulse Pool", "Measured", "Target", "Verdict")
                .row(
                        "Threads for 100 idle pools",
                        Figures.fixed(threads, 0),
                        "at most " + MOST_THREADS_FOR_100_POOLS,
                        Figures.atMost(threads, MOST_THREADS_FOR_100_POOLS)));
    }

    private void largePool(TestServer server, List<Contender> pools, Pace pace) throws Exception {
        String title = "A pool of " + Figures.fixed(pace.count(1000), 0);
        Map<String, Sheet> columns = new LinkedHashMap<>();
        for (Contender pool : pools) {
            progress(title + ": " + pool);
            columns.put(pool.toString(), LargePool.measure(server, pool, pace, pace.count(1000)));
        }
        print(Sheet.sideBySide(title, columns));
    }

    private void replicas(JdbcFlavor flavor, Pace pace) throws Exception {
        int most = pace.count(10);
        progress("Starting a primary and " + most + " replicas");
        try (Replication servers = Replication.launch(flavor, most)) {
            ManyReplicas replicas = new ManyReplicas(servers, pace);
            Map<String, Sheet> columns = new LinkedHashMap<>();
            columns.put("1 replica", replicas.measure(1));
            columns.put(most + " replicas", replicas.measure(most));
            print(Sheet.sideBySide("Pulse Pool", columns));
        }
    }
}
