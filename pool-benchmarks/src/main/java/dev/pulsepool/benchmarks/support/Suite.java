package dev.pulsepool.benchmarks.support;

import dev.pulsepool.benchmarks.pools.Contender;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The options and output of every suite. A missed target is a result; only a failure to measure fails the run. */
public abstract class Suite implements Callable<Integer> {
    @Spec
    private @Nullable CommandSpec command;

    @Option(
            names = "--pools",
            split = ",",
            paramLabel = "POOL",
            description = "Any of pulse, hikari, agroal, druid, tomcat, dbcp2; hikari_tuned in trips.")
    private List<Contender> chosenPools = new ArrayList<>();

    @Option(
            names = "--only",
            split = ",",
            paramLabel = "WORKLOAD",
            description = "Runs only these workloads. An unknown name lists the known ones.")
    private List<String> chosenWorkloads = new ArrayList<>();

    @Option(names = "--smoke", description = "Runs everything very briefly. The figures mean nothing.")
    protected boolean smoke;

    protected abstract void run() throws Exception;

    @Override
    public final Integer call() throws Exception {
        print(String.format(
                Locale.ROOT,
                "## %s%n%nJava %s, %s %s, %d cores.%s%n",
                commandLine().getCommandName(),
                Runtime.version(),
                System.getProperty("os.name"),
                System.getProperty("os.arch"),
                Runtime.getRuntime().availableProcessors(),
                smoke ? " A smoke run: figures and verdicts mean nothing." : ""));
        run();
        return 0;
    }

    /** Those of the suite's pools that {@code --pools} lets through. */
    protected final List<Contender> pools(List<Contender> offered) {
        if (!offered.containsAll(chosenPools)) {
            throw badOption(
                    "--pools", chosenPools, offered.stream().map(Suite::keyOf).toList());
        }
        return offered.stream()
                .filter(pool -> chosenPools.isEmpty() || chosenPools.contains(pool))
                .toList();
    }

    /** Those of the suite's workloads that {@code --only} lets through. */
    protected final <W extends Enum<W>> List<W> workloads(W[] offered) {
        List<String> known = Stream.of(offered).map(Suite::keyOf).toList();
        if (!known.containsAll(chosenWorkloads)) {
            throw badOption("--only", chosenWorkloads, known);
        }
        return Stream.of(offered)
                .filter(each -> chosenWorkloads.isEmpty() || chosenWorkloads.contains(keyOf(each)))
                .toList();
    }

    protected final void print(Object block) {
        PrintWriter out = commandLine().getOut();
        out.println(block);
        out.flush();
    }

    protected final void progress(String step) {
        PrintWriter err = commandLine().getErr();
        err.println("... " + step);
        err.flush();
    }

    private ParameterException badOption(String option, List<?> given, List<String> known) {
        return new ParameterException(commandLine(), option + " was given " + given + "; this suite has " + known);
    }

    private CommandLine commandLine() {
        return Objects.requireNonNull(command).commandLine();
    }

    private static String keyOf(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
