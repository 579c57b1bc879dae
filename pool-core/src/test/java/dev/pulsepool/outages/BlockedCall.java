package dev.pulsepool.outages;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** A query that waits on the server, for a lock that a direct connection holds until the case lets it finish. */
final class BlockedCall {

    private static final AtomicInteger LOCKS = new AtomicInteger();

    final Future<String> result;

    private final Connection holder;

    /** Returns once the server runs the call. */
    BlockedCall(JdbcFlavor flavor, Connection holder, Connection caller) throws Exception {
        this.holder = holder;
        int lock = LOCKS.incrementAndGet();
        String sql = flavor.isPostgres()
                ? "SELECT 1 FROM pg_advisory_lock(" + lock + ")"
                : "SELECT GET_LOCK('outages-" + lock + "', 300)";
        execute(holder, sql);
        result = inBackground(() -> query(caller, sql));
        eventually("the call runs").until(() -> Sql.isRunning(flavor, holder, sql));
    }

    static BlockedCall on(Trial trial, Pool pool) throws Exception {
        Connection caller = trial.own(pool.borrow());
        return new BlockedCall(trial.flavor, trial.connect(), caller);
    }

    /** Lets the query finish, and fails unless its caller gets the result. */
    void finish() throws Exception {
        holder.close();
        assertThat(resultOf(result)).as("the blocked call's result").isEqualTo("1");
    }
}
