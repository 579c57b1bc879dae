package dev.pulsepool.dialect.scan;

import java.util.HashSet;
import java.util.Set;

/** What a borrower may have done to a session behind the back of its handle. Immutable. */
public final class Effects {

    /** Began or ended a transaction by SQL. */
    public static final int TRANSACTION = 1;

    /** Set a mode for the next transaction, which waits in the session even while none is open. */
    public static final int NEXT_TRANSACTION = 1 << 1;

    /** Changed auto-commit, isolation or read-only, or how transactions end. */
    public static final int MODES = 1 << 2;

    /** Changed the current database. */
    public static final int DATABASE = 1 << 3;

    /** Set the {@link #variables()}. */
    public static final int VARIABLES = 1 << 4;

    /** Changed the role, or how the server reads SQL, so that the scan may misread what follows. */
    public static final int IDENTITY = 1 << 5;

    /** Changed anything else that only a reset undoes. */
    public static final int STATE = 1 << 6;

    /** Took a lock that outlives the transaction. */
    public static final int LOCK = 1 << 7;

    /** Made a temporary table. */
    public static final int TEMPORARY_TABLE = 1 << 8;

    /** Released a lock or dropped a temporary table. It asks for no cleaning, and spares none. */
    public static final int RELEASE = 1 << 9;

    /** Called a procedure. */
    public static final int CALL = 1 << 10;

    /** Ran a statement that the scan does not know. */
    public static final int UNKNOWN = 1 << 11;

    /** Changed something that no reset undoes. */
    public static final int PERMANENT = 1 << 12;

    /** Got an object, such as a large object, that can work on the driver's connection by itself. */
    public static final int ESCAPED = 1 << 13;

    /** Got one of the driver's own objects. */
    public static final int UNWRAPPED = 1 << 14;

    /** May have sent something to the server through such an object. */
    public static final int UNSEEN = 1 << 15;

    /** State that is surely there, and that only a reset ends. */
    public static final int LEFTOVERS = IDENTITY | STATE | LOCK | TEMPORARY_TABLE;

    /** What the pool cannot see into. Mostly it has left nothing, but it may have left anything. */
    public static final int OPAQUE = CALL | UNKNOWN | UNSEEN;

    public static final Effects NONE = new Effects(0, Set.of());

    /** Beyond this many variables a reset is the cheaper way back. */
    static final int MAX_VARIABLES = 64;

    private final int kinds;
    private final Set<String> variables;

    private Effects(int kinds, Set<String> variables) {
        this.kinds = kinds;
        this.variables = variables;
    }

    public static Effects of(int kinds) {
        return of(kinds, Set.of());
    }

    public static Effects of(int kinds, Set<String> variables) {
        if (variables.size() > MAX_VARIABLES) {
            return of(kinds | STATE);
        }
        int all = variables.isEmpty() ? kinds & ~VARIABLES : kinds | VARIABLES;
        return all == 0 ? NONE : new Effects(all, Set.copyOf(variables));
    }

    public int kinds() {
        return kinds;
    }

    /** Plain identifiers in lower case. A MySQL user variable's starts with {@code @}. */
    public Set<String> variables() {
        return variables;
    }

    public boolean isEmpty() {
        return kinds == 0;
    }

    public boolean hasAny(int wanted) {
        return (kinds & wanted) != 0;
    }

    public Effects plus(Effects more) {
        if (isEmpty()) {
            return more;
        }
        if ((more.kinds & ~kinds) == 0 && variables.containsAll(more.variables)) {
            return this;
        }
        Set<String> all = new HashSet<>(variables);
        all.addAll(more.variables);
        return of(kinds | more.kinds, all);
    }
}
