package dev.pulsepool.section;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Leaves a primary that was demoted. Only a refused write shows that the pool is meant for a writable server, and only a
 * new connection that reaches one shows that leaving helps. Any thread may call it.
 */
final class RoleWatch {

    private static final Logger LOG = LoggerFactory.getLogger(RoleWatch.class);
    private static final long SEARCH = TimeUnit.SECONDS.toNanos(5);
    private static final long LOOK_PACE = TimeUnit.MILLISECONDS.toNanos(250);
    private static final long LONGEST_PARKING = TimeUnit.SECONDS.toNanos(1);

    private final SectionControl section;
    // Held connections to a read-only server. Lending them before the first look has ended would only fail more writes.
    private final Queue<PooledConnection> parked = new ConcurrentLinkedQueue<>();

    // Written under this object's monitor. The two flags are about the search that lasts until searchUntil.
    private volatile long searchUntil;
    private volatile long parkUntil;
    private volatile boolean readOnlySeen;
    private volatile boolean writableFound;
    // Both guarded by this.
    private boolean everWritable;
    private boolean warned;
    // Housekeeper only.
    private long nextLookAt;

    RoleWatch(SectionControl section) {
        this.section = section;
    }

    /** A write was refused on this connection. The same errors have other causes, so checks have to tell. */
    synchronized void writeRefused(PooledConnection pooled) {
        if (!section.traits().checksRole()) {
            return;
        }
        boolean begins = !isSearching();
        searchUntil = section.now() + SEARCH;
        if (begins) {
            readOnlySeen = false;
            writableFound = false;
            parkUntil = everWritable ? section.now() + LONGEST_PARKING : 0;
            // PostgreSQL's sessions learn of it one by one, so a check can pass a moment too early.
            section.suspectKill("the server may have turned read-only");
        } else {
            pooled.suspect();
        }
    }

    /** Whether checks of suspected connections have to ask for the role. */
    boolean isSearching() {
        return section.now() < searchUntil;
    }

    /** A check has found this connection's server read-only. Returns whether the connection is to go. */
    synchronized boolean foundReadOnly() {
        readOnlySeen = true;
        section.wake();
        return writableFound;
    }

    /** Keeps a held connection to a read-only server from borrowers, if the first look is under way. */
    boolean tryPark(PooledConnection pooled) {
        return section.now() < parkUntil && parked.add(pooled);
    }

    /** A parked connection that need wait no longer, or null. */
    @Nullable
    PooledConnection unpark(long now) {
        return now < parkUntil && section.isRunning() ? null : parked.poll();
    }

    /** Whether a dial is due, to see where the address leads now. Housekeeper only. */
    boolean wantsLook(long now) {
        return now < searchUntil && readOnlySeen && !writableFound && now >= nextLookAt;
    }

    /** A pool that never saw a writable server may well be meant for a replica, and looks seldom. */
    synchronized void looking(long now) {
        nextLookAt = now + (everWritable ? LOOK_PACE : SEARCH);
    }

    synchronized void lookFailed() {
        parkUntil = 0;
    }

    /** Notes the role of the server that a new connection reached. */
    synchronized void dialled(boolean readOnly) {
        if (isSearching() && !readOnly && !writableFound) {
            searchUntil = section.now() + SEARCH;
            writableFound = true;
            section.suspect("a writable server was found");
        }
        writableFound &= !readOnly;
        parkUntil = 0;
        everWritable |= !readOnly;
        if (readOnly && everWritable && isSearching() && !warned) {
            warned = true;
            LOG.warn(
                    "Pool \"{}\": the server has turned read-only, and new connections find no writable one."
                            + " Reads go on; the pool keeps looking while writes are refused.",
                    section.name());
        } else if (!readOnly && warned) {
            warned = false;
            LOG.info("Pool \"{}\": a writable server is back", section.name());
        }
    }
}
