package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.PacketLoss;
import java.sql.Connection;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Future;
import javax.sql.DataSource;

/** A host that is lost during one call and just before another. It can be played only in a network namespace. */
final class StuckQuery {
    private static final long TARGET_MILLIS = 30_000;

    private StuckQuery() {}

    static Outcome play(Rig rig) throws Exception {
        DataSource pool = rig.warmPool();
        Future<Boolean> during = Tasks.start(() -> Tasks.succeeds(() -> Sql.request(pool, "SELECT SLEEP(10)")));
        rig.pause(1000);
        Connection held = Tasks.retry(pool::getConnection);
        Sql.execute(held, "SELECT 1");
        // The relay's port stands for the host, so that each pool loses only its own.
        try (PacketLoss ignored = PacketLoss.ofAll(rig.relay.port())) {
            long start = System.nanoTime();
            if (during.isDone()) {
                return new Outcome(false, "the query ended before the fault");
            }
            Future<Boolean> after = Tasks.start(() -> Tasks.succeeds(() -> {
                try (held) {
                    Sql.execute(held, "SELECT 1");
                }
            }));
            Duration patience = rig.millis(35_000);
            Optional<Boolean> first = Tasks.await(during, patience);
            Optional<Boolean> second = Tasks.await(after, patience.minus(Tasks.since(start)));
            Duration took = Tasks.since(start);
            if (first.isEmpty() || second.isEmpty()) {
                return Outcome.hangs(patience);
            }
            return first.get() || second.get()
                    ? new Outcome(false, "no error")
                    : new Outcome(took.toMillis() <= TARGET_MILLIS, Figures.time(took));
        }
    }
}
