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

/** One round of every fault, on each pair of driver and server. */
class ChaosTest {
    @TempDir
    Path directory;

    @Test
    @Tag("connector-j")
    void noPromiseIsBrokenOnConnectorJ() throws Exception {
        run(JdbcFlavor.connectorJ(), "--seed=1");
    }

    @Test
    @Tag("long")
    void noPromiseIsBrokenOnTheMariaDbDriver() throws Exception {
        run(JdbcFlavor.MARIADB, "--seed=2", "--server=mariadb", "--mariadb-driver");
    }

    @Test
    @Tag("long")
    void noPromiseIsBrokenOnPostgres() throws Exception {
        run(JdbcFlavor.POSTGRESQL, "--seed=3", "--server=postgresql");
    }

    private void run(JdbcFlavor flavor, String... options) throws Exception {
        // Skips the test if the server cannot be had, which the other JVM could only report as a failure.
        flavor.server();
        Path log = directory.resolve("chaos.log");
        // A JVM of its own, since the run measures the heap and other tests leave peers' threads at work.
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx512m",
                "-XX:TieredStopAtLevel=1"));
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("testkit."))
                .forEach(name -> command.add("-D" + name + "=" + System.getProperty(name)));
        Collections.addAll(
                command,
                "-cp",
                System.getProperty("java.class.path"),
                Benchmarks.class.getName(),
                "chaos",
                "--seconds=1");
        Collections.addAll(command, options);
        Process run = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            assertThat(run.waitFor(6, TimeUnit.MINUTES)).as("the run ends").isTrue();
        } finally {
            run.destroy();
        }

        String report = Files.readString(log);
        System.out.println(report);
        assertThat(report).contains(" s, " + flavor + ".", "Violations: 0");
        assertThat(run.exitValue()).isZero();
    }
}
