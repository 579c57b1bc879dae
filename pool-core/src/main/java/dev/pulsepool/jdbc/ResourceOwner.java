package dev.pulsepool.jdbc;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The statements and results that a {@link Loan} has open. Safe for any thread. It is a superclass rather than a field
 * so that a borrow allocates once.
 */
abstract class ResourceOwner extends ForwardingConnection {
    private static final VarHandle FIRST;

    static {
        try {
            FIRST = MethodHandles.lookup().findVarHandle(ResourceOwner.class, "first", Resource.class);
        } catch (ReflectiveOperationException e) {
            throw new ExceptionInInitializerError(e);
        }
    }

    // Most borrowers have one statement open at a time, on the thread that borrowed. Only that thread fills this place,
    // so it takes neither a lock nor an atomic operation. Any thread may empty it.
    @SuppressWarnings("UnusedVariable")
    private volatile @Nullable Resource first;

    // The rest, guarded by this. Null rather than empty, so that hasOpenResources() needs no lock.
    private volatile @Nullable Set<Resource> others;

    final void addResource(Resource resource, boolean onBorrowersThread) {
        if (onBorrowersThread && first == null) {
            FIRST.setRelease(this, resource);
        } else {
            addAnother(resource);
        }
    }

    private synchronized void addAnother(Resource resource) {
        Set<Resource> open = others;
        if (open == null) {
            open = Collections.newSetFromMap(new IdentityHashMap<>());
            others = open;
        }
        open.add(resource);
    }

    void removeResource(Resource resource) {
        if (first == resource) {
            FIRST.setRelease(this, null);
        } else {
            removeAnother(resource);
        }
    }

    private synchronized void removeAnother(Resource resource) {
        Set<Resource> open = others;
        if (open != null && open.remove(resource) && open.isEmpty()) {
            others = null;
        }
    }

    final boolean hasOpenResources() {
        return first != null || others != null;
    }

    final synchronized List<Resource> openResources() {
        Set<Resource> more = others;
        List<Resource> open = more == null ? new ArrayList<>() : new ArrayList<>(more);
        Resource one = first;
        if (one != null) {
            open.add(one);
        }
        return open;
    }
}
