package dev.pulsepool.dialect.scan;

/** Bits that say what a borrower may have done to a session behind the back of its handle. */
public final class Effects {

    public static final int NONE = 0;

    /** Began or ended a transaction by SQL. */
    public static final int TRANSACTION = 1;

    /** Changed variables, the role, prepared statements or anything else that only a reset undoes. */
    public static final int STATE = 1 << 1;

    /** Took a lock that outlives the transaction. */
    public static final int LOCK = 1 << 2;

    /** Made a temporary table. */
    public static final int TEMPORARY_TABLE = 1 << 3;

    /** Ran something that the pool cannot see into, such as a procedure, which may have done any of the above. */
    public static final int UNKNOWN = 1 << 4;

    /** Changed something that no reset undoes. */
    public static final int PERMANENT = 1 << 5;

    /** Got an object, such as a large object, that can work on the driver's connection by itself. */
    public static final int ESCAPED = 1 << 6;

    /** Released a lock or dropped a temporary table. It asks for no cleaning, and spares none. */
    public static final int RELEASE = 1 << 7;

    private static final int LEFTOVERS = LOCK | TEMPORARY_TABLE;

    private Effects() {}

    /**
     * Adds to the effects of a borrow. A release counts only once there is something to release, so the result never
     * has {@link #RELEASE} alone, and the questions below need not leave it out.
     */
    public static int add(int effects, int more) {
        int all = effects | more;
        return (all & LEFTOVERS) != 0 ? all : all & ~RELEASE;
    }

    /** Whether the borrower took a lock or made a temporary table, and showed no sign of giving it up. */
    public static boolean leaveSomethingBehind(int effects) {
        return (effects & LEFTOVERS) != 0 && (effects & RELEASE) == 0;
    }

    /** Whether a transaction may be open although the record says auto-commit. */
    public static boolean bypassAutoCommit(int effects) {
        return (effects & ~ESCAPED) != 0;
    }

    public static boolean needReset(int effects) {
        return (effects & ~(TRANSACTION | ESCAPED)) != 0;
    }

    /** Whether other sessions may be held up until this one is reset. */
    public static boolean mayHoldLocks(int effects) {
        return (effects & (LOCK | UNKNOWN)) != 0;
    }
}
