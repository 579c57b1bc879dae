package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.function.Function;
import javax.sql.DataSource;

/** Connections that die while they sit in the pool. */
final class IdleFaults {
    /** Past the time for which HikariCP, Agroal, Tomcat JDBC and Pulse Pool trust a connection unchecked. */
    static final long QUIET_MILLIS = 4000;

    private IdleFaults() {}

    static Outcome killed(Rig rig) throws Exception {
        DataSource pool = rig.warmPool();
        rig.database.killConnections();
        rig.pause(100);
        return inARow(rig, pool, 20, Outcome::ofErrors);
    }

    static Outcome idleLimit(Rig rig) throws Exception {
        DataSource pool = rig.warmPool("&sessionVariables=wait_timeout=2");
        rig.pause(QUIET_MILLIS);
        return inARow(rig, pool, 20, Outcome::ofErrors);
    }

    static Outcome silentDrop(Rig rig) throws Exception {
        DataSource pool = rig.warmPool();
        rig.pause(QUIET_MILLIS);
        rig.relay.silenceExisting();
        long start = System.nanoTime();
        return inARow(rig, pool, 10, errors -> {
            Duration took = Tasks.since(start);
            return new Outcome(errors == 0 && took.toMillis() < 2000, errors + " errors, " + Figures.time(took));
        });
    }

    private static Outcome inARow(Rig rig, DataSource pool, int requests, Function<Integer, Outcome> judge)
            throws Exception {
        Duration patience = rig.millis(16_000);
        Future<Outcome> outcome = Tasks.start(() -> {
            int errors = 0;
            for (int i = 0; i < requests; i++) {
                errors += Tasks.succeeds(() -> Sql.request(pool, "SELECT 1")) ? 0 : 1;
            }
            return judge.apply(errors);
        });
        return Tasks.await(outcome, patience).orElse(Outcome.hangs(patience));
    }
}
