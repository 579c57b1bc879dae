package dev.pulsepool.session;

import dev.pulsepool.dialect.GeneratedIds;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a handle that changes connections from reading another borrower's generated id. It costs a round trip only when
 * the borrower asks for the id, or where the server's answers do not report ids. For the borrower's thread.
 */
public final class OwnId {

    private static final int REMEMBERED = 16;

    /** What the present session would answer. */
    private enum Memory {
        /** What a connection of the borrower's own would. */
        OWN,
        /** An id that the borrower has generated here, or none. One that it generated before is gone. */
        OWN_OR_NONE,
        /** Possibly another borrower's, as an insert need not generate an id. */
        UNKNOWN
    }

    private @Nullable Session session;
    private Memory memory = Memory.UNKNOWN;
    private boolean hasGenerated;

    // The latest ids in the answers on the present session. Zero is no id.
    private long @Nullable [] reported;
    private int next;

    /** The borrower is about to run a statement on this session. */
    public void using(Session used) {
        if (used != session || used.lastUser != this) {
            memory = used.lastUser == null ? afterForgetting() : Memory.UNKNOWN;
            session = used;
            reported = null;
            used.lastUser = this;
        }
    }

    private Memory afterForgetting() {
        return hasGenerated ? Memory.OWN_OR_NONE : Memory.OWN;
    }

    public boolean hasGenerated() {
        return hasGenerated;
    }

    /** Whether {@link #isOwn} has to send SQL, which takes the place of the borrower's last statement. */
    public boolean needsServer() {
        return memory != Memory.OWN;
    }

    /**
     * Makes sure that asking gives no other borrower's id. False if the borrower's own is gone.
     *
     * @param noneWillDo false if a borrower that has generated nothing must be after an earlier borrow's id, which a
     *     zero would silently stand in for
     */
    public boolean isOwn(GeneratedIds ids, boolean noneWillDo) throws SQLException {
        if (memory == Memory.UNKNOWN && !hasGenerated && !noneWillDo) {
            return false;
        }
        if (memory == Memory.UNKNOWN && (!hasGenerated || ids.failsWhenForgotten())) {
            forget(ids);
        }
        if (memory != Memory.OWN && !ids.failsWhenForgotten()) {
            prove(ids);
        }
        return memory == Memory.OWN || ids.failsWhenForgotten();
    }

    private void prove(GeneratedIds ids) throws SQLException {
        long[] candidates = reported != null ? reported : new long[0];
        if (memory == Memory.OWN_OR_NONE || candidates.length > 0) {
            long id = ids.read();
            if (id != 0
                    && (memory == Memory.OWN_OR_NONE
                            || Arrays.stream(candidates).anyMatch(own -> own == id))) {
                memory = Memory.OWN;
            }
        }
    }

    private void forget(GeneratedIds ids) throws SQLException {
        ids.forget();
        memory = afterForgetting();
    }

    /** Before a statement that may generate an id. One that no answer will report needs a session without others' ids. */
    public void generating(GeneratedIds ids, boolean willBeReported) throws SQLException {
        if (memory == Memory.UNKNOWN && !(willBeReported && ids.areReported())) {
            prove(ids);
            if (memory == Memory.UNKNOWN) {
                forget(ids);
            }
        }
        hasGenerated = true;
    }

    /** After an insert that succeeded. */
    public void inserted(GeneratedIds ids, Statement statement) throws SQLException {
        long id = memory == Memory.UNKNOWN ? ids.reportedBy(statement) : 0;
        if (id != 0) {
            long[] latest = reported != null ? reported : new long[REMEMBERED];
            latest[next] = id;
            next = (next + 1) % REMEMBERED;
            reported = latest;
        }
    }
}
