package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.support.Tasks;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;

/** Finds the part of the reads that the replica serves while a fifth of the transactions write. */
final class ReplicaShare {
    static final double TARGET_PERCENT = 80;

    private ReplicaShare() {}

    static double percent(Rig rig, Entrant entrant, int threads, int transactions) throws Exception {
        int writes = transactions / threads / 5;
        int reads = 4 * writes;
        try (Application application = rig.start(entrant)) {
            List<Future<Integer>> tasks = new ArrayList<>();
            for (int thread = 0; thread < threads; thread++) {
                int row = thread;
                tasks.add(Tasks.start(() -> readsOnReplica(application, row, writes, reads)));
            }
            int onReplica = 0;
            for (Future<Integer> task : tasks) {
                onReplica += task.get();
            }
            return 100.0 * onReplica / (threads * reads);
        }
    }

    private static int readsOnReplica(Application application, int row, int writes, int reads) {
        List<Boolean> mix = new ArrayList<>(Collections.nCopies(writes, true));
        mix.addAll(Collections.nCopies(reads, false));
        Collections.shuffle(mix, new Random(row));
        int onReplica = 0;
        for (boolean isWrite : mix) {
            if (isWrite) {
                application.write(row);
            } else if (application.read(row).onReplica()) {
                onReplica++;
            }
        }
        return onReplica;
    }
}
