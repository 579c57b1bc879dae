package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.chaos.ChaosCommand;
import dev.pulsepool.benchmarks.cost.CostSuite;
import dev.pulsepool.benchmarks.cost.SqlSuite;
import dev.pulsepool.benchmarks.faults.FaultSuite;
import dev.pulsepool.benchmarks.hold.HoldSuite;
import dev.pulsepool.benchmarks.replicas.ReplicaSuite;
import dev.pulsepool.benchmarks.scale.ScaleSuite;
import dev.pulsepool.benchmarks.start.StartSuite;
import dev.pulsepool.benchmarks.xa.XaSuite;
import org.slf4j.bridge.SLF4JBridgeHandler;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The command line: one subcommand for each suite. Tables go to standard output, progress to standard error. */
@Command(
        name = "pool-benchmarks/run",
        description = "Runs Pulse Pool beside its peers. --no-build skips the build.",
        subcommands = {
            CostSuite.class,
            SqlSuite.class,
            FaultSuite.class,
            TripSuite.class,
            WaitingSuite.class,
            IdleSuite.class,
            HttpSuite.class,
            HoldSuite.class,
            ReplicaSuite.class,
            XaSuite.class,
            StartSuite.class,
            ScaleSuite.class,
            ChaosCommand.class
        })
public final class Benchmarks {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    public static void main(String[] arguments) {
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
        // A peer may leave a thread hanging in its driver, which must not keep the JVM alive.
        System.exit(commandLine().execute(arguments));
    }

    static CommandLine commandLine() {
        return new CommandLine(new Benchmarks()).setCaseInsensitiveEnumValuesAllowed(true);
    }
}
