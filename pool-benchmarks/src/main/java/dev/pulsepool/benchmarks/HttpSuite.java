package dev.pulsepool.benchmarks;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.benchmarks.support.ServerSuite;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;

/** The sample app over HTTP, with 1 ms added to each round trip to the database. */
@Command(name = "http", description = "The sample app over HTTP, on Pulse Pool and on HikariCP.")
final class HttpSuite extends ServerSuite {
    private static final int CONNECTIONS = 5;
    private static final int CLIENTS = 16;
    private static final double TARGET = 1.3;

    private enum Workload {
        MIX
    }

    private record Tally(long served, long errors, long roundTrips, long nanos) {
        static final Tally NONE = new Tally(0, 0, 0, 0);

        Tally plus(Tally other) {
            return new Tally(
                    served + other.served, errors + other.errors, roundTrips + other.roundTrips, nanos + other.nanos);
        }

        double perSecond() {
            return served * 1e9 / nanos;
        }
    }

    private record Entrant(Contender pool, TestDatabase database, FaultRelay relay, SampleApp app) {}

    @Override
    protected void run() throws Exception {
        workloads(Workload.values());
        List<Contender> pools = pools(List.of(Contender.PULSE, Contender.HIKARI));
        // The JDK keeps only five sockets alive by default.
        System.setProperty("http.maxConnections", Integer.toString(CLIENTS));
        List<Entrant> entrants = new ArrayList<>();
        try (TestServer server = launchServer()) {
            try {
                for (Contender pool : pools) {
                    TestDatabase database = server.createDatabase();
                    FaultRelay relay = FaultRelay.to(server);
                    PoolSpec spec = PoolSpec.of(database, Servers.url(database, relay), CONNECTIONS)
                            .waitingUpTo(Duration.ofSeconds(10));
                    entrants.add(new Entrant(pool, database, relay, new SampleApp(pool, spec, smoke)));
                }
                report(measure(entrants));
            } finally {
                for (Entrant entrant : entrants) {
                    entrant.app().close();
                    entrant.relay().close();
                }
            }
        }
    }

    private Map<Contender, Tally> measure(List<Entrant> entrants) throws Exception {
        for (Entrant entrant : entrants) {
            entrant.app().awaitStart();
            // A product for each client, so that writes do not queue for a row lock.
            for (int client = 0; client < CLIENTS; client++) {
                entrant.database()
                        .server()
                        .execute("INSERT INTO " + entrant.database().name()
                                + ".products (sku, name, price_cents, stock) VALUES ('item-" + client
                                + "', 'Item', 100, 1000000000)");
            }
        }
        Duration turn = Duration.ofMillis(smoke ? 100 : 2000);
        for (Entrant entrant : entrants) {
            progress("Warming up: " + entrant.pool());
            for (int i = 0; i < (smoke ? 0 : 12); i++) {
                drive(entrant, turn);
            }
            entrant.relay().latency(Duration.ofMillis(1));
        }
        // The apps take turns, so that a change in the machine's speed meets both.
        progress("Measuring");
        Map<Contender, Tally> tallies = new EnumMap<>(Contender.class);
        for (int i = 0; i < (smoke ? 1 : 8); i++) {
            for (Entrant entrant : entrants) {
                tallies.merge(entrant.pool(), drive(entrant, turn), Tally::plus);
            }
        }
        return tallies;
    }

    private Tally drive(Entrant entrant, Duration length) throws Exception {
        // The report sums all orders, so it must not get dearer for the pool that has written more.
        entrant.database().server().execute("TRUNCATE " + entrant.database().name() + ".orders");
        entrant.relay().resetCounts();
        AtomicInteger clients = new AtomicInteger();
        LongAdder served = new LongAdder();
        LongAdder errors = new LongAdder();
        List<Duration> took = Tasks.atOnce(smoke ? 2 : CLIENTS, length.plusMinutes(2), start -> {
            String order = "{\"sku\":\"item-" + clients.getAndIncrement() + "\",\"quantity\":1}";
            do {
                (succeeds(entrant.app(), "/reports/slow?seconds=0", null) ? served : errors).increment();
                (succeeds(entrant.app(), "/orders", order) ? served : errors).increment();
            } while (Tasks.since(start).compareTo(length) < 0);
            return Tasks.since(start);
        });
        if (served.sum() == 0) {
            throw new IllegalStateException("The sample app on " + entrant.pool() + " served no request");
        }
        return new Tally(
                served.sum(),
                errors.sum(),
                entrant.relay().roundTrips(),
                Collections.max(took).toNanos());
    }

    private static boolean succeeds(SampleApp app, String path, @Nullable String json) {
        try {
            return app.send(path, json);
        } catch (IOException e) {
            return false;
        }
    }

    private void report(Map<Contender, Tally> tallies) {
        Table table = new Table("Sample app", "Requests a second", "Round trips per request", "Errors");
        tallies.forEach((pool, tally) -> table.row(
                pool,
                Figures.fixed(tally.perSecond(), 0),
                Figures.fixed((double) tally.roundTrips() / tally.served(), 2),
                tally.errors()));
        print(table);
        double ratio = tallies.getOrDefault(Contender.PULSE, Tally.NONE).perSecond()
                / tallies.getOrDefault(Contender.HIKARI, Tally.NONE).perSecond();
        print(new Table("Pulse Pool", "Measured", "Target", "Verdict")
                .row(
                        "Throughput",
                        Figures.ratio(ratio) + " HikariCP",
                        "at least " + Figures.ratio(TARGET),
                        Figures.atLeast(ratio, TARGET)));
    }
}
