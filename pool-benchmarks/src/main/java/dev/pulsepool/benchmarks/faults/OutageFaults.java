package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import javax.sql.DataSource;

/** A server that cannot be reached. */
final class OutageFaults {
    private static final int BORROWERS = 4;

    private record Attempt(boolean succeeded, Duration took) {
        static Attempt of(long start, Tasks.Action action) {
            boolean succeeded = Tasks.succeeds(action);
            return new Attempt(succeeded, Tasks.since(start));
        }

        Outcome shouldFailWithin(long millis) {
            return succeeded
                    ? new Outcome(false, "no error")
                    : new Outcome(took.toMillis() <= millis, Figures.time(took));
        }
    }

    private OutageFaults() {}

    static Outcome restart(Rig rig) throws Exception {
        Load load = rig.load(rig.warmPool(), "SELECT 1");
        rig.pause(200);
        rig.relay.resetCounts();
        rig.relay.resetNew();
        rig.relay.cutAll();
        rig.pause(7000);
        int dials = rig.relay.dials();
        Outcome recovery = recovery(rig, load, 500);
        return new Outcome(recovery.holds() && dials <= 70, recovery.seen() + ", " + dials + " dials");
    }

    static Outcome hungHandshake(Rig rig) throws Exception {
        Load load = rig.load(rig.warmPool(), "SELECT 1");
        rig.pause(200);
        rig.relay.muteNew();
        rig.relay.cutAll();
        rig.pause(3000);
        return recovery(rig, load, 1500);
    }

    private static Outcome recovery(Rig rig, Load load, long targetMillis) throws InterruptedException {
        Duration patience = rig.millis(5000);
        return load.servedAfter(rig.relay::restore, patience)
                .map(took -> new Outcome(took.toMillis() <= targetMillis, Figures.time(took)))
                .orElse(Outcome.hangs(patience));
    }

    static Outcome deadline(Rig rig) throws Exception {
        DataSource pool = rig.warmPool();
        rig.pause(IdleFaults.QUIET_MILLIS);
        rig.relay.silenceAll();
        Duration patience = rig.millis(8000);
        List<Attempt> borrows =
                Tasks.atOnce(BORROWERS, patience, start -> Attempt.of(start, () -> Sql.request(pool, "SELECT 1")));
        if (borrows.size() < BORROWERS) {
            return Outcome.hangs(patience);
        }
        return Collections.max(borrows, Comparator.comparing(Attempt::succeeded).thenComparing(Attempt::took))
                .shouldFailWithin(2100);
    }

    static Outcome longOutage(Rig rig) throws Exception {
        DataSource pool = rig.warmPool();
        rig.relay.refuseNew();
        rig.relay.cutAll();
        rig.pause(12_000);
        Duration patience = rig.millis(4000);
        return Tasks.atOnce(1, patience, start -> Attempt.of(start, () -> Sql.request(pool, "SELECT 1"))).stream()
                .map(attempt -> attempt.shouldFailWithin(50))
                .findFirst()
                .orElse(Outcome.hangs(patience));
    }
}
