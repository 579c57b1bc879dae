package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.ReplicaServer;
import dev.pulsepool.testkit.TestServer;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;

/** One run: an office of each mode at work, faults on three schedules, and then the audit. */
final class ChaosRun {
    private static final Duration LONGEST_OVERRUN = Duration.ofMinutes(15);
    private static final long SAMPLE_MILLIS = 250;

    private final JdbcFlavor flavor;
    private final SplittableRandom seeds;
    private final Duration length;
    private final Report report = new Report();

    ChaosRun(JdbcFlavor flavor, long seed, Duration length) {
        this.flavor = flavor;
        this.length = length;
        seeds = new SplittableRandom(seed);
    }

    Report run() {
        try {
            perform();
        } catch (Exception e) {
            LoggerFactory.getLogger(ChaosRun.class).error("The run broke off", e);
            Violations broken = new Violations();
            broken.add(e + ", caused by " + NestedExceptionUtils.getRootCause(e));
            report.add("The run", () -> "It broke off", broken);
        }
        return report;
    }

    private void perform() throws Exception {
        Future<TestServer> starting = Tasks.start(flavor::launchServer);
        try (Stage stage = new Stage(flavor);
                TestServer slowServer = starting.get()) {
            List<Office> offices = stage.openOffices(length.plus(LONGEST_OVERRUN));
            offices.forEach(office -> report.add("Mode: " + office.mode, office::toString, office.violations));
            Footprint footprint = new Footprint(length);
            try (Control control = new Control(flavor, slowServer, seeds.nextLong(), length)) {
                underFire(stage, offices, control, footprint);
            } finally {
                offices.forEach(Office::close);
            }
            for (Office office : offices) {
                office.checkRecovery();
                if (office.mode.isGlobal()) {
                    office.violations.require(
                            Patience.until(() -> !office.books.get(0).hasPreparedBranches()),
                            "A branch stayed prepared");
                }
            }
            stage.closePools();
            judge(footprint, stage);
            audit(stage, offices);
        }
    }

    private void underFire(Stage stage, List<Office> offices, Control control, Footprint footprint) throws Exception {
        PrimaryFaults primary = new PrimaryFaults(stage, offices, seeds.nextLong());
        ReplicaFaults replicas = new ReplicaFaults(stage, offices, seeds.nextLong());
        report.add("The primary", primary::summary, primary.violations);
        report.add("The replicas", replicas::summary, replicas.violations);
        report.add("Beside HikariCP", control::toString, control.violations);
        offices.forEach(office -> office.start(seeds));
        Future<?> onPrimary = start(() -> primary.run(length));
        List<Future<?>> schedules = List.of(
                onPrimary,
                start(() -> {
                    replicas.run(length);
                    // The audit logs in there too, so the promoted one must have the last of the passwords.
                    onPrimary.get();
                    stage.servers.awaitCaughtUp();
                    replicas.play(ReplicaFaults.Fault.PROMOTE);
                }),
                start(control::compare));
        while (!schedules.stream().allMatch(Future::isDone)) {
            for (Office office : offices) {
                office.sizes.sample();
            }
            footprint.sample();
            Thread.sleep(SAMPLE_MILLIS);
            for (Future<?> schedule : schedules) {
                // Throws if a server did not comply, which leaves the others nothing to show.
                Tasks.await(schedule, Duration.ZERO);
            }
        }
    }

    private static Future<?> start(Tasks.Action schedule) {
        return Tasks.start(() -> {
            schedule.run();
            return schedule;
        });
    }

    private void judge(Footprint footprint, Stage stage) throws Exception {
        judge("Threads", footprint.threads);
        judge("Sockets and files", footprint.sockets);
        judge("Heap", footprint.heap);
        footprint.threads.violations.require(
                Patience.until(() -> Footprint.poolThreads().isEmpty()),
                "These outlived the pools: " + Footprint.poolThreads());
        footprint.sockets.violations.require(Patience.until(() -> stage.sockets() == 0), "Some outlived the pools");
    }

    private void judge(String name, Trend trend) {
        trend.judge();
        report.add(name, trend::toString, trend.violations);
    }

    private static void audit(Stage stage, List<Office> offices) throws SQLException {
        stage.servers.awaitCaughtUp();
        List<TestServer> replicas =
                stage.replicas().stream().map(ReplicaServer::server).toList();
        for (Office office : offices) {
            // Ends whatever the network kept the server from hearing about.
            office.books.forEach(books -> books.database.killConnections());
            new Audit(office, replicas).run();
        }
    }
}
