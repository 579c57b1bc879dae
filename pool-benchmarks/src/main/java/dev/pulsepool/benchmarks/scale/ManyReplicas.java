package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.replicas.Application;
import dev.pulsepool.benchmarks.replicas.StaleReads;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Pulse Pool on its defaults, with a relay that counts round trips in front of each server. */
final class ManyReplicas {
    private final Replication servers;
    private final TestDatabase database;
    private final Pace pace;

    ManyReplicas(Replication servers, Pace pace) throws SQLException {
        this.servers = servers;
        this.pace = pace;
        database = servers.createDatabase();
        Application.createTable(database);
    }

    /** Uses only the first so many replicas. */
    Sheet measure(int replicas) throws Exception {
        servers.awaitCaughtUp();
        List<FaultRelay> relays = new ArrayList<>(List.of(FaultRelay.to(servers.primary())));
        PulseDataSource.Builder builder = PulseDataSource.builder()
                .url(Servers.url(database, relays.get(0)))
                .username(database.user())
                .password(database.password());
        for (int i = 0; i < replicas; i++) {
            relays.add(FaultRelay.to(servers.replica(i).server()));
            builder.replica("r" + i, Servers.url(database, relays.get(i + 1)));
        }
        Sheet sheet = new Sheet();
        long start = System.nanoTime();
        try (Application application = new Application(
                OpenPool.of(builder.build()),
                Servers.flavorOf(servers.primary()),
                servers.primary().port())) {
            sheet.note("Open", Tasks.since(start));
            // Compiles the path, and leaves the replicas' pools time to fill.
            IntStream.range(0, pace.count(3000)).forEach(read -> application.read(0));
            reads(application, replicas, relays, sheet);
            relays.forEach(FaultRelay::resetCounts);
            int pairs = pace.count(200);
            sheet.note("Stale reads of " + pairs + ", each after a write", StaleReads.count(application, pairs), 0);
            sheet.note("Trips for such a write and read", trips(relays) / pairs, 2);
            idle(relays, sheet);
        } finally {
            relays.forEach(FaultRelay::close);
        }
        return sheet;
    }

    private void reads(Application application, int replicas, List<FaultRelay> relays, Sheet sheet) {
        int reads = pace.count(2000);
        Map<Integer, Integer> byPort = new HashMap<>();
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        relays.forEach(FaultRelay::resetCounts);
        long cpu = threads.getCurrentThreadCpuTime();
        long start = System.nanoTime();
        for (int i = 0; i < reads; i++) {
            byPort.merge(application.read(0).port(), 1, Integer::sum);
        }
        sheet.note("A read, microseconds", Tasks.since(start).toNanos() / 1e3 / reads, 0);
        sheet.note("The reader's CPU for it, microseconds", (threads.getCurrentThreadCpuTime() - cpu) / 1e3 / reads, 0);
        sheet.note("Trips for a read", trips(relays) / reads, 2);
        IntSummaryStatistics spread = IntStream.range(0, replicas)
                .map(i -> byPort.getOrDefault(servers.replica(i).server().port(), 0))
                .summaryStatistics();
        sheet.note("Reads on replicas, %", 100.0 * spread.getSum() / reads, 1);
        sheet.note("Smallest share of a replica, %", 100.0 * spread.getMin() / reads, 1);
        sheet.note("Largest share of a replica, %", 100.0 * spread.getMax() / reads, 1);
    }

    private void idle(List<FaultRelay> relays, Sheet sheet) throws InterruptedException {
        Tasks.sleep(pace.seconds(1));
        relays.forEach(FaultRelay::resetCounts);
        long start = System.nanoTime();
        Tasks.sleep(pace.idleWindow());
        sheet.note(
                "Idle: trips a second", trips(relays) * 1e9 / Tasks.since(start).toNanos(), 1);
        // By name, since the relays have threads too.
        long threads = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("pulse-pool-"))
                .count();
        sheet.note("Threads", (double) threads, 0);
        sheet.note(
                "Connections",
                relays.stream().mapToInt(FaultRelay::openClientSockets).sum(),
                0);
    }

    private static double trips(List<FaultRelay> relays) {
        return relays.stream().mapToDouble(FaultRelay::roundTrips).sum();
    }
}
