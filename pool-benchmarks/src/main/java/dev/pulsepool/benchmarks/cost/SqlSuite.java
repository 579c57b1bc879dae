package dev.pulsepool.benchmarks.cost;

import dev.pulsepool.benchmarks.cost.SqlBenchmark.Feature;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.Suite;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine.Command;

/** Measures what statistics and the guard add to a repeated statement. */
@Command(name = "sql", description = "The cost of SQL statistics and the guard, beside Druid's stat and wall filters.")
public final class SqlSuite extends Suite {
    private enum Workload {
        PREPARED,
        TEXT
    }

    private record Added(double statistics, double guard) {
        static final Added ABSENT = new Added(Double.NaN, Double.NaN);
    }

    @Override
    protected void run() throws RunnerException {
        Table costs = new Table("Statement", "Pool", "Plain, ns", "Statistics add, ns", "Guard adds, ns");
        Table targets = new Table("Statement", "Added cost over Druid's", "Measured", "Target", "Verdict");
        for (Workload workload : workloads(Workload.values())) {
            String method = workload.name().toLowerCase(Locale.ROOT);
            Map<Contender, Added> byPool = new EnumMap<>(Contender.class);
            for (Contender pool : pools(List.of(Contender.PULSE, Contender.DRUID))) {
                double plain = nanos(method, pool, Feature.NONE);
                Added added = new Added(
                        nanos(method, pool, Feature.STATISTICS) - plain, nanos(method, pool, Feature.GUARD) - plain);
                byPool.put(pool, added);
                costs.row(
                        method,
                        pool,
                        Figures.fixed(plain, 0),
                        Figures.fixed(added.statistics(), 0),
                        Figures.fixed(added.guard(), 0));
            }
            Added pulse = byPool.getOrDefault(Contender.PULSE, Added.ABSENT);
            Added druid = byPool.getOrDefault(Contender.DRUID, Added.ABSENT);
            targets.row(method, "Statistics over stat", judge(pulse.statistics(), druid.statistics()));
            targets.row(method, "Guard over wall", judge(pulse.guard(), druid.guard()));
        }
        print(costs);
        print(targets);
    }

    private static List<String> judge(double pulse, double druid) {
        return List.of(Figures.ratio(pulse / druid), "under 1x", Figures.atMost(pulse, druid));
    }

    private double nanos(String method, Contender pool, Feature feature) throws RunnerException {
        progress(method + ", " + pool + ", " + feature);
        Jmh jmh = new Jmh(smoke, smoke ? 0 : 1, List.of());
        return 1000
                / jmh.measure(SqlBenchmark.class, method, 1, Map.of("pool", pool.name(), "feature", feature))
                        .perMicrosecond();
    }
}
