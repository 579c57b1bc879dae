package dev.pulsepool.xa;

import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import java.sql.SQLException;
import java.util.List;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/**
 * A transaction manager, as a pool with {@code xa.enabled} sees it. It is handed over as a listener, so that it needs no
 * public method; the pool takes it out of that list at its start. For any thread.
 */
public interface Coordinator extends PoolListener {

    /**
     * A pool is about to start. The resource lists and ends the prepared branches on its database, each call on a
     * connection of its own. Its {@code commit} and {@code rollback} throw {@code XAER_NOTA} only for a branch that is
     * gone for certain, and {@code XAER_RMFAIL} for one that has to be tried again.
     *
     * @throws dev.pulsepool.PoolConfigurationException if the pool cannot take part
     */
    void join(String pool, XAResource recovery);

    /** That pool is closed. */
    void leave(String pool);

    /** The calling thread's transaction, in whatever state, or null. It is asked before every statement. */
    @Nullable
    GlobalTransaction current() throws SQLException;

    /** The connection of a branch that may be prepared was lost, so recovery has work to do. Must not block. */
    void branchLost(String pool);

    /** This node's branches on that pool's database that wait for recovery. Must not block. */
    List<BranchInDoubt> inDoubt(String pool);

    @Override
    default void onEvent(PoolEvent event) {}
}
