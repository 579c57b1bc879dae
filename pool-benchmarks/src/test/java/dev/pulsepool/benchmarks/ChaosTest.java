package dev.pulsepool.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChaosTest {
    @Test
    void thirtySecondsOfChaosBreakNoPromise(@TempDir Path directory) throws Exception {
        Path log = directory.resolve("chaos.log");
        // A JVM of its own, since the run measures the heap and other tests leave peers' threads at work.
        Process run = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx512m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Benchmarks.class.getName(),
                        "chaos",
                        "--seconds=30",
                        "--seed=1")
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(run.waitFor(4, TimeUnit.MINUTES)).as("the run ends").isTrue();
        } finally {
            run.destroy();
        }

        String report = Files.readString(log);
        System.out.println(report);
        assertThat(report).contains("- Violations: 0").containsPattern("Writes acknowledged: [1-9]");
        assertThat(run.exitValue()).isZero();
    }
}
