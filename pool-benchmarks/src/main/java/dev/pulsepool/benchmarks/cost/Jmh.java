package dev.pulsepool.benchmarks.cost;

import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one benchmark method under JMH. With no forks it runs in this JVM. */
record Jmh(boolean smoke, int forks, List<String> profilers) {
    record Score(double perMicrosecond, double bytes) {
        static final Score ABSENT = new Score(Double.NaN, Double.NaN);
    }

    Score measure(Class<?> benchmark, String method, int threads, Map<String, Object> parameters)
            throws RunnerException {
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(benchmark.getName() + "." + method + "$")
                .threads(threads)
                .forks(forks)
                .jvmArgsAppend("-Xms1g", "-Xmx1g")
                .timeUnit(TimeUnit.MICROSECONDS)
                .addProfiler(GCProfiler.class)
                .shouldFailOnError(true)
                .timeout(TimeValue.seconds(30))
                .verbosity(profilers.isEmpty() ? VerboseMode.SILENT : VerboseMode.NORMAL);
        if (smoke) {
            options.warmupIterations(0)
                    .measurementIterations(1)
                    .measurementTime(TimeValue.milliseconds(10))
                    .syncIterations(false);
        } else {
            options.warmupIterations(2)
                    .warmupTime(TimeValue.seconds(1))
                    .measurementIterations(3)
                    .measurementTime(TimeValue.seconds(1));
        }
        for (String profiler : profilers) {
            String[] nameAndOptions = profiler.split(":", 2);
            options.addProfiler(nameAndOptions[0], nameAndOptions.length > 1 ? nameAndOptions[1] : "");
        }
        parameters.forEach((name, value) -> options.param(name, value.toString()));
        RunResult run = new Runner(options.build()).runSingle();
        Result<?> allocation = run.getSecondaryResults().get("gc.alloc.rate.norm");
        return new Score(run.getPrimaryResult().getScore(), allocation == null ? Double.NaN : allocation.getScore());
    }
}
