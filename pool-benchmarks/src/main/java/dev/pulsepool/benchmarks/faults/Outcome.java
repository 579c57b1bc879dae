package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.report.Figures;
import java.time.Duration;

/** What a pool did under a fault, and whether that meets the target. */
record Outcome(boolean holds, String seen) {
    /** For a fault that this machine cannot bring about. */
    static final Outcome NOT_RUN = new Outcome(false, "not run");

    static Outcome ofErrors(int errors) {
        return new Outcome(errors == 0, errors + " errors");
    }

    static Outcome hangs(Duration patience) {
        return new Outcome(false, "hangs, over " + Figures.time(patience));
    }
}
