package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import javax.sql.DataSource;

/** Fifty requests at once on five idle connections, when a connect is slow. */
final class Bursts {
    private static final int IDLE = 5;
    private static final int REQUESTS = 50;

    private record Burst(int unserved, Duration took, int opened) {
        Outcome judge(long millis, int mostOpened) {
            String seen = (unserved == 0 ? Figures.time(took) : unserved + " not served") + ", " + opened + " opened";
            return new Outcome(unserved == 0 && took.toMillis() <= millis && opened <= mostOpened, seen);
        }
    }

    private Bursts() {}

    static Outcome surge(Rig rig) throws Exception {
        return burst(rig, "SELECT SLEEP(0.3)").judge(750, Integer.MAX_VALUE);
    }

    static Outcome blip(Rig rig) throws Exception {
        return burst(rig, "SELECT SLEEP(0.002)").judge(120, 3);
    }

    private static Burst burst(Rig rig, String sql) throws Exception {
        // Slow from the start, as a pool may learn what a connect costs.
        rig.relay.delayConnects(rig.millis(150));
        int requests = rig.size(REQUESTS);
        PoolSpec spec = rig.spec(IDLE, "").growingTo(requests);
        DataSource pool = rig.open(spec).dataSource();
        // No borrows yet: they would make a pool that keeps five idle open more.
        Tasks.retry(() -> requireSessions(rig.database, spec.minIdle()));
        rig.ready();
        rig.pause(400);
        rig.relay.resetCounts();
        List<Duration> served = Tasks.atOnce(
                        requests,
                        rig.millis(5000),
                        start -> Tasks.succeeds(() -> Sql.request(pool, sql))
                                ? Optional.of(Tasks.since(start))
                                : Optional.<Duration>empty())
                .stream()
                .flatMap(Optional::stream)
                .toList();
        // Connects that the burst set off count even if they start after it.
        rig.pause(500);
        return new Burst(
                requests - served.size(),
                served.stream().max(Comparator.naturalOrder()).orElse(Duration.ZERO),
                rig.relay.dials());
    }

    private static int requireSessions(TestDatabase database, int least) {
        int open = database.connectionCount();
        if (open < least) {
            throw new IllegalStateException("Only " + open + " of " + least + " connections are open");
        }
        return open;
    }
}
