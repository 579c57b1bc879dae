package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.testkit.JdbcFlavor;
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
@Command(name = "chaos", description = "Random faults against a ledger of writes, in every mode of the pool.")
public final class ChaosCommand implements Callable<Integer> {
    private static final int LONGEST_SECONDS = 4 * 3_600;

    enum Server {
        MYSQL,
        POSTGRESQL,
        MARIADB
    }

    @Spec
    private @Nullable CommandSpec command;

    @Option(names = "--server", description = "mysql, postgresql or mariadb. Default: mariadb.")
    private @Nullable Server server;

    @Option(
            names = "--seconds",
            description = "How long faults go on; longer if some kind has not come yet. Default: ${DEFAULT-VALUE}.")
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
        JdbcFlavor flavor = flavor();
        if (mariaDbDriver && flavor != JdbcFlavor.MARIADB) {
            throw new ParameterException(spec.commandLine(), "--mariadb-driver needs --server mariadb");
        }
        out.printf("## chaos%n%nSeed %d, %d s, %s.%n%n", seed, seconds, flavor);
        out.flush();
        Report report = new ChaosRun(flavor, seed, Duration.ofSeconds(seconds)).run();
        out.print(report);
        out.flush();
        return report.violations() == 0 ? 0 : 1;
    }

    private JdbcFlavor flavor() {
        if (server == null) {
            return mariaDbDriver ? JdbcFlavor.MARIADB : JdbcFlavor.connectorJ();
        }
        return switch (server) {
            case MYSQL -> JdbcFlavor.MYSQL;
            case POSTGRESQL -> JdbcFlavor.POSTGRESQL;
            case MARIADB -> mariaDbDriver ? JdbcFlavor.MARIADB : JdbcFlavor.CONNECTOR_J;
        };
    }
}
