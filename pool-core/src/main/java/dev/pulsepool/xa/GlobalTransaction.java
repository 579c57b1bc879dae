package dev.pulsepool.xa;

import java.sql.SQLException;
import javax.transaction.xa.XAResource;

/** One of a transaction manager's transactions. Two of these are equal if they stand for the same. */
public interface GlobalTransaction {

    /** Whether work can still be done in it: it is active, or only marked for rollback. */
    boolean isOpen() throws SQLException;

    /**
     * Has the manager take this branch in, which calls its {@code start} on this thread. If this throws, the branch is
     * not in the transaction.
     *
     * @param completed to be run once the transaction has ended, however it has, on whichever thread
     */
    void enlist(String pool, XAResource branch, Runnable completed) throws SQLException;
}
