package dev.pulsepool.benchmarks.cost;

import dev.pulsepool.benchmarks.cost.Jmh.Score;
import dev.pulsepool.benchmarks.cost.PoolBenchmark.Extra;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.BarChart;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.Suite;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.runner.RunnerException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Measures what the pools themselves cost. */
@Command(name = "cost", description = "The pool's own cost, under JMH on a do-nothing driver.")
public final class CostSuite extends Suite {
    private static final String FLOOR = "Floor";
    private static final String PULSE = Contender.PULSE.toString();
    private static final String PULSE_MYSQL = PULSE + ", dialect=mysql";
    private static final int MAX_BYTES = 64;
    private static final int MAX_CROWDED_SLOWDOWN = 3;

    private enum Workload {
        BORROW_1("Borrow and return, 1 thread", "borrow", 1, 32, 2, 1.25),
        BORROW_8("Borrow and return, 8 threads", "borrow", 8, 32, 2, 1.25),
        BORROW_32("Borrow and return, 32 threads on 4 connections", "borrow", 32, 4, 2, 1.25),
        QUERY("Prepared query, 2 threads", "query", 2, 32, 2, 2),
        METERS("Borrow and return with meters, 1 thread", "borrow", 1, 32, 1, Double.NaN),
        CROWDED("Borrow with 990 of 1,000 lent, against 90 of 100", "borrow", 1, 1000, Double.NaN, Double.NaN);

        final String title;
        final String method;
        final int threads;
        final int connections;
        final double timesBestPeer;
        final double timesFloorsCost;

        Workload(
                String title,
                String method,
                int threads,
                int connections,
                double timesBestPeer,
                double timesFloorsCost) {
            this.title = title;
            this.method = method;
            this.threads = threads;
            this.connections = connections;
            this.timesBestPeer = timesBestPeer;
            this.timesFloorsCost = timesFloorsCost;
        }
    }

    @Option(names = "--svg", paramLabel = "FILE", description = "Also writes a bar chart.")
    private @Nullable Path svg;

    @Option(names = "--forks", description = "JVMs for each figure; 1 by default, 0 with --smoke.")
    private @Nullable Integer forks;

    @Option(
            names = "--prof",
            paramLabel = "NAME[:OPTIONS]",
            description = "Adds a JMH profiler and shows JMH's output.")
    private List<String> profilers = new ArrayList<>();

    private final Table targets = new Table("Pulse Pool", "Measured", "Target", "Verdict");

    @Override
    protected void run() throws Exception {
        List<Contender> pools = pools(Contender.STANDARD);
        Map<Workload, Map<String, Score>> scores = new EnumMap<>(Workload.class);
        for (Workload workload : workloads(Workload.values())) {
            if (workload != Workload.CROWDED) {
                Map<String, Score> byPool = measureAll(workload, pools);
                scores.put(workload, byPool);
                judge(workload, byPool, pools);
            } else if (pools.contains(Contender.PULSE)) {
                judgeCrowded();
            }
        }
        print(table(scores, pools));
        print(targets);
        if (svg != null) {
            Files.writeString(svg, chart(scores));
        }
    }

    private Map<String, Score> measureAll(Workload workload, List<Contender> pools) throws RunnerException {
        // HikariCP pauses between connects, which would be most of a smoke run.
        int connections = smoke ? 2 : workload.connections;
        boolean metered = workload == Workload.METERS;
        Map<String, Score> scores = new LinkedHashMap<>();
        for (Contender pool : pools) {
            if (!metered || pool == Contender.PULSE || pool == Contender.HIKARI) {
                scores.put(
                        pool.toString(), measure(workload, pool, metered ? Extra.METERS : Extra.NONE, connections, 0));
            }
            if (workload == Workload.QUERY && pool == Contender.PULSE) {
                scores.put(PULSE_MYSQL, measure(workload, pool, Extra.MYSQL_DIALECT, connections, 0));
            }
        }
        if (!metered) {
            scores.put(
                    FLOOR,
                    jmh().measure(
                                    FloorBenchmark.class,
                                    workload.method,
                                    workload.threads,
                                    Map.of("connections", connections)));
        }
        return scores;
    }

    private Score measure(Workload workload, Contender pool, Extra extra, int connections, int lent)
            throws RunnerException {
        progress(workload.title + ": " + pool);
        return jmh().measure(
                        PoolBenchmark.class,
                        workload.method,
                        workload.threads,
                        Map.of("pool", pool.name(), "extra", extra, "connections", connections, "lent", lent));
    }

    private Jmh jmh() {
        return new Jmh(smoke, Objects.requireNonNullElse(forks, smoke ? 0 : 1), profilers);
    }

    private void judge(Workload workload, Map<String, Score> scores, List<Contender> pools) {
        Score pulse = scores.getOrDefault(PULSE, Score.ABSENT);
        double bestPeer = pools.stream()
                .filter(pool -> pool != Contender.PULSE)
                .map(pool -> scores.get(pool.toString()))
                .filter(Objects::nonNull)
                .mapToDouble(Score::perMicrosecond)
                .max()
                .orElse(Double.NaN);
        double ratio = pulse.perMicrosecond() / bestPeer;
        String rival = workload == Workload.METERS ? " HikariCP" : " the best peer";
        targets.row(
                workload.title,
                Figures.ratio(ratio) + rival,
                "at least " + Figures.ratio(workload.timesBestPeer),
                Figures.atLeast(ratio, workload.timesBestPeer));
        Score floor = scores.get(FLOOR);
        if (floor != null) {
            double cost = floor.perMicrosecond() / pulse.perMicrosecond();
            targets.row(
                    workload.title,
                    Figures.ratio(cost) + " the floor's cost",
                    "at most " + Figures.ratio(workload.timesFloorsCost),
                    Figures.atMost(cost, workload.timesFloorsCost));
        }
        if (workload == Workload.BORROW_1) {
            double bytes = Math.rint(pulse.bytes());
            targets.row(
                    "Allocation for a borrow and return",
                    Figures.fixed(bytes, 0) + " bytes",
                    "at most " + MAX_BYTES,
                    Figures.atMost(bytes, MAX_BYTES));
        }
        Score scanning = scores.get(PULSE_MYSQL);
        if (scanning != null) {
            targets.row(
                    workload.title + ", dialect=mysql",
                    Figures.ratio(scanning.perMicrosecond() / bestPeer) + rival,
                    "none",
                    Figures.ABSENT);
        }
    }

    private void judgeCrowded() throws RunnerException {
        double small =
                measure(Workload.CROWDED, Contender.PULSE, Extra.NONE, 100, 90).perMicrosecond();
        double large = measure(Workload.CROWDED, Contender.PULSE, Extra.NONE, 1000, 990)
                .perMicrosecond();
        String measured = Figures.ratio(small / large) + " the cost (" + Figures.fixed(1000 / large, 1) + " ns, "
                + Figures.fixed(1000 / small, 1) + " ns)";
        targets.row(
                Workload.CROWDED.title,
                measured,
                "at most " + Figures.ratio(MAX_CROWDED_SLOWDOWN),
                Figures.atMost(small / large, MAX_CROWDED_SLOWDOWN));
    }

    private static Table table(Map<Workload, Map<String, Score>> scores, List<Contender> pools) {
        Table table = new Table(
                "Operations per microsecond",
                scores.keySet().stream().map(workload -> workload.title).toList(),
                "Bytes per borrow");
        List<String> rows =
                new ArrayList<>(pools.stream().map(Contender::toString).toList());
        if (pools.contains(Contender.PULSE) && scores.containsKey(Workload.QUERY)) {
            rows.add(1, PULSE_MYSQL);
        }
        rows.add(FLOOR);
        for (String row : rows) {
            table.row(
                    row,
                    scores.values().stream()
                            .map(byPool -> Figures.fixed(
                                    byPool.getOrDefault(row, Score.ABSENT).perMicrosecond(), 2))
                            .toList(),
                    Figures.fixed(
                            scores.getOrDefault(Workload.BORROW_1, Map.of())
                                    .getOrDefault(row, Score.ABSENT)
                                    .bytes(),
                            0));
        }
        return table;
    }

    private static String chart(Map<Workload, Map<String, Score>> scores) {
        BarChart chart = new BarChart("The pool's own cost: operations per microsecond, more is better", PULSE);
        scores.forEach((workload, byPool) -> {
            Map<String, Double> bars = new LinkedHashMap<>();
            byPool.forEach((pool, score) -> bars.put(pool, score.perMicrosecond()));
            bars.remove(FLOOR);
            chart.group(workload.title, bars);
        });
        return chart.toSvg();
    }
}
