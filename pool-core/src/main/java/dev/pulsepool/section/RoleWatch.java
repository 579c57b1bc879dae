package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.lending.Lender;
import java.util.Comparator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Leaves a primary that was demoted. A pool that never saw a writable server is taken to be meant for a replica, and
 * nothing here touches it. Any thread may call it.
 */
public final class RoleWatch {

    private static final Logger LOG = LoggerFactory.getLogger(RoleWatch.class);

    private enum Role {
        /** No connection so far was to a writable server. */
        REPLICA,
        /** The newest connection was to a writable server, so any that is not gets replaced. */
        PRIMARY,
        /** The server was writable, but new connections are read-only too. They are kept, to serve reads. */
        STRANDED
    }

    private final SectionControl section;
    private final Lender<PooledConnection> lender;

    // Written under this object's monitor.
    private volatile Role role = Role.REPLICA;

    // Housekeeper only.
    private long lastLookAt;

    RoleWatch(SectionControl section, Lender<PooledConnection> lender) {
        this.lender = lender;
        this.section = section;
    }

    /** Notes the role of the server that a new connection reached. */
    synchronized void dialled(boolean readOnly) {
        if (!section.traits().checksRole()) {
            return;
        }
        if (!readOnly) {
            becomePrimary();
        } else if (role == Role.PRIMARY) {
            role = Role.STRANDED;
            LOG.warn(
                    "Pool \"{}\": the server has turned read-only, and new connections find no writable one."
                            + " Reads go on; the pool keeps looking.",
                    section.name());
        }
    }

    private void becomePrimary() {
        Role former = role;
        role = Role.PRIMARY;
        if (former == Role.STRANDED) {
            LOG.info("Pool \"{}\": a writable server is back", section.name());
            section.suspect("a writable server is back");
        }
    }

    /** Whether checks have to ask for the role. */
    boolean watching() {
        return role != Role.REPLICA;
    }

    /** Whether a connection to a read-only server is to be replaced. */
    public boolean leavesReadOnly() {
        return role == Role.PRIMARY;
    }

    /** A write was refused, or a beat found the server read-only. The checks that follow tell if it is so. */
    public void doubt() {
        if (leavesReadOnly()) {
            // PostgreSQL's sessions learn of it one by one, so a check can pass a moment too early.
            section.suspectKill("the server may have turned read-only");
        }
    }

    boolean isSettled() {
        return role != Role.STRANDED;
    }

    /** While stranded, replaces one connection each period: the new one shows where the address leads now. */
    void tick(long now) {
        if (role != Role.STRANDED) {
            lastLookAt = now;
        } else if (now - lastLookAt >= section.settings().heartbeatPeriod().toNanos()) {
            lastLookAt = now;
            lender.slots().stream()
                    .min(Comparator.comparing(PooledConnection::state))
                    .ifPresent(pooled -> pooled.doom(CloseReason.DEMOTED));
        }
    }
}
