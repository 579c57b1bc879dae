package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.Crowd.Measured;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.Suite;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadFactory;
import picocli.CommandLine.Command;

/** Far more threads than connections, on the do-nothing driver. */
@Command(name = "waiting", description = "Throughput and fairness with many threads on 32 connections.")
final class WaitingSuite extends Suite {
    private static final int FIRST_JAVA_WITH_VIRTUAL_THREADS = 21;

    private enum Workload {
        PLATFORM("200 platform threads", 200),
        VIRTUAL("10,000 virtual threads", 10_000);

        final String title;
        final int threads;

        Workload(String title, int threads) {
            this.title = title;
            this.threads = threads;
        }
    }

    @Override
    protected void run() throws Exception {
        List<Contender> pools = pools(Contender.STANDARD);
        for (Workload workload : workloads(Workload.values())) {
            if (workload == Workload.VIRTUAL && Runtime.version().feature() < FIRST_JAVA_WITH_VIRTUAL_THREADS) {
                print(workload.title + ": skipped, since they need Java 21. Set JAVA_HOME to a newer JDK.\n");
                continue;
            }
            Map<Contender, Measured> results = new EnumMap<>(Contender.class);
            for (Contender pool : pools) {
                progress(workload.title + ": " + pool);
                results.put(pool, measure(workload, pool, results.isEmpty()));
            }
            print(table(workload, results));
            print(targets(workload, results));
        }
    }

    private Measured measure(Workload workload, Contender contender, boolean first) throws Exception {
        ThreadFactory factory = workload == Workload.VIRTUAL ? virtualThreads() : Thread::new;
        int connections = smoke ? 2 : 32;
        try (OpenPool pool = contender.open(PoolSpec.noop(connections))) {
            pool.fill(connections);
            if (smoke) {
                return Crowd.run(pool.dataSource(), factory, 8, Duration.ofMillis(30));
            }
            // The first pool also pays for compiling the JDK's and this suite's code, and that would count as its CPU.
            Crowd.run(pool.dataSource(), factory, workload.threads, Duration.ofMillis(first ? 2000 : 700));
            return Crowd.run(pool.dataSource(), factory, workload.threads, Duration.ofSeconds(3));
        }
    }

    // By reflection, since this compiles for Java 17.
    private static ThreadFactory virtualThreads() throws ReflectiveOperationException {
        Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
        return (ThreadFactory)
                Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    }

    private static Table table(Workload workload, Map<Contender, Measured> results) {
        Table table = new Table(
                workload.title,
                "Operations a second",
                "Worst wait, ms",
                "A fair queue's wait, ms",
                "CPU per operation, microseconds",
                "Timeouts");
        results.forEach((pool, measured) -> table.row(
                pool,
                Figures.fixed(measured.perSecond(), 0),
                Figures.fixed(measured.worstWaitMillis(), 0),
                Figures.fixed(measured.fairWaitMillis(), 0),
                Figures.fixed(measured.cpuMicros(), 1),
                Figures.fixed(measured.timeouts(), 0)));
        return table;
    }

    private static Table targets(Workload workload, Map<Contender, Measured> results) {
        Measured pulse = results.getOrDefault(Contender.PULSE, Measured.ABSENT);
        double bestPeer = results.entrySet().stream()
                .filter(entry -> entry.getKey() != Contender.PULSE)
                .mapToDouble(entry -> entry.getValue().perSecond())
                .max()
                .orElse(Double.NaN);
        double throughput = pulse.perSecond() / bestPeer;
        double longestAllowed = 2 * pulse.fairWaitMillis() + 30;
        double cpu = pulse.cpuMicros()
                / results.getOrDefault(Contender.HIKARI, Measured.ABSENT).cpuMicros();
        return new Table("Pulse Pool, " + workload.title, "Measured", "Target", "Verdict")
                .row(
                        "Throughput",
                        Figures.ratio(throughput) + " the best peer",
                        "at least 0.95x",
                        Figures.atLeast(throughput, 0.95))
                .row(
                        "Worst wait",
                        Figures.fixed(pulse.worstWaitMillis(), 0) + " ms",
                        "at most " + Figures.fixed(longestAllowed, 0) + " ms",
                        Figures.atMost(pulse.worstWaitMillis(), longestAllowed))
                .row("CPU per operation", Figures.ratio(cpu) + " HikariCP", "at most 1.00x", Figures.atMost(cpu, 1))
                .row("Timeouts", Figures.fixed(pulse.timeouts(), 0), "0", Figures.atMost(pulse.timeouts(), 0));
    }
}
