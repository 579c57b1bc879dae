package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.faults.Fault.Round;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.sql.DataSource;
import picocli.CommandLine.Command;

/** Puts each pool through each fault. */
@Command(name = "faults", description = "Thirteen faults on a real server.")
public final class FaultSuite extends ServerSuite {
    private static final Duration ROUND_LIMIT = Duration.ofMinutes(3);

    private record Trial(Fault fault, Contender pool) {}

    private final Map<Trial, Outcome> outcomes = new HashMap<>();
    private final List<Exception> breakdowns = new ArrayList<>();

    @Override
    protected void run() throws Exception {
        List<Contender> pools = pools(Contender.STANDARD);
        List<Fault> faults = workloads(Fault.values());
        List<Trial> trials = faults.stream()
                .filter(fault -> fault.round != Round.NAMESPACE)
                .flatMap(fault -> pools.stream().map(pool -> new Trial(fault, pool)))
                .toList();
        JdbcFlavor flavor;
        try (TestServer server = launchServer("--max-connections=1000")) {
            flavor = Servers.flavorOf(server);
            if (smoke) {
                play(server, trials);
            } else {
                warmUp(server, pools);
                play(server, of(Round.BUSY, trials));
                play(server, of(Round.QUIET, trials));
                for (Trial trial : of(Round.ALONE, trials)) {
                    play(server, List.of(trial));
                }
            }
        }
        for (Fault fault : faults) {
            if (fault.round == Round.NAMESPACE) {
                NamespaceRound.play(fault, flavor, pools, smoke)
                        .forEach((pool, outcome) -> keep(new Trial(fault, pool), outcome));
            }
        }
        print(table(faults, pools));
        if (!breakdowns.isEmpty()) {
            IllegalStateException failure = new IllegalStateException(breakdowns.size() + " trials did not run");
            breakdowns.forEach(failure::addSuppressed);
            throw failure;
        }
    }

    private static List<Trial> of(Round round, List<Trial> trials) {
        return trials.stream().filter(trial -> trial.fault().round == round).toList();
    }

    /** Loads and compiles the code for connects, requests and errors, which the first pool would otherwise pay for. */
    private void warmUp(TestServer server, List<Contender> pools) throws Exception {
        progress("Warming up");
        for (Contender contender : pools) {
            Rig rig = new Rig(server, contender, false, new CountDownLatch(1));
            try {
                DataSource pool = rig.warmPool();
                for (int i = 0; i < 1000; i++) {
                    if (i == 500) {
                        rig.relay.cutAll();
                    }
                    Tasks.succeeds(() -> Sql.request(pool, "SELECT 1"));
                }
                for (int i = 0; i < 30; i++) {
                    Servers.connect(rig.database).close();
                }
            } finally {
                rig.dismantle();
            }
        }
    }

    private void play(TestServer server, List<Trial> trials) throws InterruptedException {
        // HikariCP sets this for the whole JVM, and Connector/J then applies it to every pool's connects.
        DriverManager.setLoginTimeout(0);
        CountDownLatch unready = new CountDownLatch(trials.size());
        Map<Trial, Future<Outcome>> running = new LinkedHashMap<>();
        for (Trial trial : trials) {
            Rig rig = new Rig(server, trial.pool(), smoke, unready);
            running.put(trial, Tasks.start(() -> trial.fault().playOn(rig)));
        }
        long start = System.nanoTime();
        for (Map.Entry<Trial, Future<Outcome>> entry : running.entrySet()) {
            Trial trial = entry.getKey();
            Outcome outcome;
            try {
                outcome = entry.getValue()
                        .get(ROUND_LIMIT.minus(Tasks.since(start)).toNanos(), TimeUnit.NANOSECONDS);
            } catch (ExecutionException | TimeoutException e) {
                breakdowns.add(new IllegalStateException(trial.fault().title + " on " + trial.pool(), e));
                outcome = new Outcome(false, "did not run");
            }
            keep(trial, outcome);
        }
    }

    private void keep(Trial trial, Outcome outcome) {
        outcomes.put(trial, outcome);
        progress(trial.fault().title + ", " + trial.pool() + ": " + outcome.seen());
    }

    private Table table(List<Fault> faults, List<Contender> pools) {
        Table table = new Table("Fault", "Target", pools);
        for (Fault fault : faults) {
            table.row(
                    fault.title,
                    fault.target,
                    pools.stream()
                            .map(pool -> outcome(fault, pool))
                            .map(this::cell)
                            .toList());
        }
        return table.row(
                "Targets held",
                faults.stream()
                        .filter(fault -> !outcome(fault, pools.get(0)).equals(Outcome.NOT_RUN))
                        .count(),
                pools.stream()
                        .map(pool -> faults.stream()
                                .filter(fault -> outcome(fault, pool).holds())
                                .count())
                        .toList());
    }

    /** A smoke run's verdicts mean nothing, and its table has the same form on every machine. */
    private String cell(Outcome outcome) {
        return outcome.equals(Outcome.NOT_RUN) && !smoke
                ? outcome.seen()
                : Figures.verdict(outcome.holds()) + ": " + outcome.seen();
    }

    private Outcome outcome(Fault fault, Contender pool) {
        return Objects.requireNonNull(outcomes.get(new Trial(fault, pool)));
    }
}
