package dev.pulsepool.jdbc;

import javax.transaction.xa.XAResource;

/** What the pool's XA resources have in common. */
abstract class PoolResource implements XAResource {

    /** Never: MySQL and PostgreSQL cannot join one connection to another's branch. */
    @Override
    public final boolean isSameRM(XAResource other) {
        return equals(other);
    }

    @Override
    public final int getTransactionTimeout() {
        return 0;
    }

    /** The manager alone times a transaction out. A server that did so too might end a prepared branch. */
    @Override
    public final boolean setTransactionTimeout(int seconds) {
        return false;
    }
}
