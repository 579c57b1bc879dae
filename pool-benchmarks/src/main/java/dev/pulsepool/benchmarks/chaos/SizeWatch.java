package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.PulsePool;
import dev.pulsepool.testkit.FaultRelay;
import java.sql.SQLException;
import java.util.Map;

/** Checks that max-size holds, by the loans that borrowers have and the sockets that the relay sees. */
final class SizeWatch {
    /** Beyond max-size: the heartbeat's connection, and the one on which positions are read. */
    static final int OWN_SOCKETS = 2;

    // Also the overdue dials that stay open to a silent server, and a late connection's replacement.
    private static final int EXTRA_SOCKETS = OWN_SOCKETS + 8 + 1;

    // The relay learns of a close a little later than of the connect that follows it.
    private static final int SAMPLES_OF_GRACE = 20;

    private final PulsePool pool;
    private final Auditor auditor;
    private final FaultRelay relay;
    private final Violations violations;

    // All guarded by this. Shrinking cuts no borrower, so a smaller size binds once the pool has come down to it.
    private int configured = Office.SIZE;
    private int binding = Office.SIZE;
    private int samplesOver;

    SizeWatch(PulsePool pool, Auditor auditor, FaultRelay relay, Violations violations) {
        this.pool = pool;
        this.auditor = auditor;
        this.relay = relay;
        this.violations = violations;
    }

    synchronized void resize(int size) {
        configured = size;
        binding = Math.max(binding, size);
        pool.reconfigure(Map.of("max-size", size));
    }

    synchronized void sample() throws SQLException {
        // In this order, since a connection passes from opening to open.
        if (pool.statistics().opening() == 0 && pool.statistics().open() <= configured) {
            binding = configured;
        }
        int loans = auditor.openLoans();
        if (loans > binding) {
            violations.add(loans + " connections were lent with max-size " + binding);
        }
        int sockets = relay.openClientSockets();
        samplesOver = sockets > binding + EXTRA_SOCKETS ? samplesOver + 1 : 0;
        if (samplesOver == SAMPLES_OF_GRACE) {
            violations.add(sockets + " sockets stayed open with max-size " + binding);
        }
    }
}
