package dev.pulsepool.benchmarks.start;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.UnitsOfWork;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Starts the application on each entrant in turn, and compares the starts of one round with each other. */
@Command(name = "start", description = "The start of a small Boot application, on the starter and on HikariCP.")
public final class StartSuite extends ServerSuite {
    private static final double TARGET = 1.05;

    private enum Workload {
        START
    }

    @Option(names = "--rounds", paramLabel = "N", description = "How often each is started. The default is 7.")
    private int rounds = 7;

    @Option(
            names = "--jvm",
            paramLabel = "OPTION",
            description = "An option for the application's JVMs. May be repeated.")
    private List<String> jvmOptions = new ArrayList<>();

    @Override
    protected void run() throws Exception {
        workloads(Workload.values());
        if (rounds < 1) {
            throw new IllegalArgumentException("--rounds is " + rounds + "; it takes at least 1");
        }
        if (smoke) {
            rounds = 1;
            Collections.addAll(jvmOptions, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");
        }
        List<Contender> pools = pools(List.of(Contender.PULSE, Contender.HIKARI));
        List<Entrant> order = new ArrayList<>(Stream.of(Entrant.values())
                .filter(entrant -> pools.contains(entrant.pool))
                .toList());
        Map<Entrant, List<Launch>> launches = new EnumMap<>(Entrant.class);
        try (TestServer server = launchServer()) {
            TestDatabase database = server.createDatabase();
            UnitsOfWork.createTable(database);
            if (!smoke) {
                progress("Warming the file cache, the server and this client");
                Launch.measure(order.get(order.size() - 1), database, jvmOptions);
            }
            for (int round = 1; round <= rounds; round++) {
                for (Entrant entrant : order) {
                    Launch launch = Launch.measure(entrant, database, jvmOptions);
                    progress(entrant.label + ": " + launch);
                    launches.computeIfAbsent(entrant, key -> new ArrayList<>()).add(launch);
                }
                Collections.rotate(order, 1);
            }
        }
        print(figures(launches));
        if (pools.size() > 1) {
            print(targets(launches));
        }
    }

    private Table figures(Map<Entrant, List<Launch>> launches) throws IOException {
        Table table = new Table(
                "Median of " + rounds + " starts",
                "Ready, ms",
                "First answer, ms",
                "CPU, ms",
                "Classes loaded",
                "The pool's jars, kB",
                "All jars, kB");
        for (Map.Entry<Entrant, List<Launch>> entry : launches.entrySet()) {
            Contender pool = entry.getKey().pool;
            table.row(
                    entry.getKey().label,
                    median(entry.getValue(), Launch::readyMillis),
                    median(entry.getValue(), Launch::answerMillis),
                    median(entry.getValue(), Launch::cpuMillis),
                    median(entry.getValue(), Launch::classes),
                    Figures.fixed(Libraries.bytes(Libraries.ofPool(pool)) / 1e3, 0),
                    Figures.fixed(Libraries.bytes(Libraries.ofApplication(pool)) / 1e3, 0));
        }
        return table;
    }

    private static String median(List<Launch> launches, ToDoubleFunction<Launch> figure) {
        return Figures.fixed(
                Figures.quantile(launches.stream().mapToDouble(figure).toArray(), 0.5), 0);
    }

    private static Table targets(Map<Entrant, List<Launch>> launches) {
        Table table = new Table(
                "Against HikariCP",
                "CPU",
                "First answer",
                "Middle half of the rounds",
                "Target: at most " + Figures.ratio(TARGET));
        List<Launch> hikari = launches.getOrDefault(Entrant.HIKARI, List.of());
        launches.forEach((entrant, own) -> {
            if (entrant != Entrant.HIKARI) {
                double[] answer = ratios(own, hikari, Launch::answerMillis);
                table.row(
                        entrant.label,
                        Figures.ratio(Figures.quantile(ratios(own, hikari, Launch::cpuMillis), 0.5)),
                        Figures.ratio(Figures.quantile(answer, 0.5)),
                        Figures.ratio(Figures.quantile(answer, 0.25)) + " to "
                                + Figures.ratio(Figures.quantile(answer, 0.75)),
                        Figures.atMost(Figures.quantile(answer, 0.5), TARGET));
            }
        });
        return table;
    }

    private static double[] ratios(List<Launch> own, List<Launch> hikari, ToDoubleFunction<Launch> figure) {
        return IntStream.range(0, own.size())
                .mapToDouble(round -> figure.applyAsDouble(own.get(round)) / figure.applyAsDouble(hikari.get(round)))
                .toArray();
    }
}
