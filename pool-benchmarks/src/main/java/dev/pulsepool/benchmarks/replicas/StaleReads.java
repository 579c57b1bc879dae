package dev.pulsepool.benchmarks.replicas;

/** Counts the reads that miss the write just before them. */
public final class StaleReads {
    private StaleReads() {}

    static int whileHealthy(Rig rig, Entrant entrant, int reads) throws Exception {
        try (Application application = rig.start(entrant)) {
            return count(application, reads);
        }
    }

    static int whilePaused(Rig rig, Entrant entrant, int reads) throws Exception {
        try (Application application = rig.start(entrant)) {
            rig.replica().pauseApply();
            try {
                return count(application, reads);
            } finally {
                rig.replica().resumeApply();
            }
        }
    }

    public static int count(Application application, int reads) {
        int stale = 0;
        for (int i = 0; i < reads; i++) {
            long written = application.write(0);
            if (application.read(0).value() < written) {
                stale++;
            }
        }
        return stale;
    }
}
