package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs chaos against a ledger. Unlike a benchmark it has a verdict: it exits with 1 if a promise was broken. */
@Command(name = "chaos", description = "Random faults against a ledger of writes, on the embedded server.")
public final class ChaosCommand implements Callable<Integer> {
    private static final int LONGEST_SECONDS = 4 * 3_600;

    @Spec
    private @Nullable CommandSpec command;

    @Option(names = "--seconds", description = "How long faults go on. Default: ${DEFAULT-VALUE}.")
    int seconds = 30;

    @Option(names = "--seed", description = "Picks the faults and the writes. Default: a new one, which is printed.")
    long seed = System.nanoTime();

    @Option(names = "--mariadb-driver", description = "Uses the MariaDB driver in place of Connector/J.")
    boolean mariaDbDriver;

    @Override
    public Integer call() throws Exception {
        CommandSpec spec = Objects.requireNonNull(command);
        if (seconds < 1 || seconds > LONGEST_SECONDS) {
            throw new ParameterException(spec.commandLine(), "--seconds must be from 1 to " + LONGEST_SECONDS);
        }
        PrintWriter out = spec.commandLine().getOut();
        JdbcFlavor flavor = mariaDbDriver ? JdbcFlavor.MARIADB : JdbcFlavor.connectorJ();
        out.printf("## chaos%n%nSeed %d, %d s, %s.%n%n", seed, seconds, flavor);
        out.flush();
        try (TestServer server = flavor.launchServer("--innodb-lock-wait-timeout=2");
                FaultRelay relay = FaultRelay.to(server)) {
            ChaosRun run = new ChaosRun(server.createDatabase(), relay, flavor, seed, Duration.ofSeconds(seconds));
            run.run();
            run.report.forEach((name, value) -> out.println("- " + name + ": " + value));
            out.println("- Violations: " + run.violations.count());
            run.violations.first().forEach(violation -> out.println("  - " + violation));
            out.flush();
            return run.violations.count() == 0 ? 0 : 1;
        }
    }
}
