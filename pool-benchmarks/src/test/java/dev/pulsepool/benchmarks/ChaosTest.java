package dev.pulsepool.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("connector-j")
class ChaosTest {
    @Test
    void thirtySecondsOfChaosBreakNoPromise(@TempDir Path directory) throws Exception {
        // Skips the test if the server cannot be had, which the other JVM could only report as a failure.
        JdbcFlavor.connectorJ().server();
        Path log = directory.resolve("chaos.log");
        // A JVM of its own, since the run measures the heap and other tests leave peers' threads at work.
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Xmx512m"));
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("testkit."))
                .forEach(name -> command.add("-D" + name + "=" + System.getProperty(name)));
        Collections.addAll(
                command,
                "-cp",
                System.getProperty("java.class.path"),
                Benchmarks.class.getName(),
                "chaos",
                "--seconds=30",
                "--seed=1");
        Process run = new ProcessBuilder(command)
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
