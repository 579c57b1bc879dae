package dev.pulsepool.session;

import dev.pulsepool.dialect.GeneratedIds;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a handle that changes connections from reading another borrower's generated id, and takes its own along where
 * the server allows that. For the borrower's thread.
 *
 * <p>An answer to an insert also reports a key that the borrower gave, which the session does not remember. A reported
 * id is therefore taken for the borrower's only if there is no earlier one that it could hide.
 */
public final class OwnId {

    private static final int MOST_REPORTED = 16;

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
    private boolean generatedElsewhere;
    private boolean inFirstInsert;
    private boolean madeToForget;

    // The borrower's last id, to be put into another session. Zero if it is not known.
    private long known;

    // The ids in the answers on the present session, while its memory is unknown.
    private final List<Long> reported = new ArrayList<>();

    /** The borrower is about to run a statement on this session. */
    public void using(Session used) {
        if (used != session || used.lastUser != this) {
            // Even a new session may have an id, from init-sql or init_connect.
            memory = used.lastUser == null && !hasGenerated ? Memory.OWN : Memory.UNKNOWN;
            session = used;
            generatedElsewhere = hasGenerated;
            madeToForget = false;
            reported.clear();
            used.lastUser = this;
        }
    }

    /** Whether the borrower may have an id that only a session knows. */
    public boolean couldBeLost() {
        return hasGenerated && known == 0;
    }

    /** Whether {@link #isOwn} has to send SQL, which takes the place of the borrower's last statement. */
    public boolean needsServer() {
        return memory != Memory.OWN;
    }

    /** Whether a connection of the borrower's own might remember more. */
    public boolean mayBeIncomplete() {
        return madeToForget || needsServer();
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
        makeOwn(ids);
        if (memory == Memory.OWN_OR_NONE && ids.canBeSet() && ids.read() != 0) {
            memory = Memory.OWN;
        }
        return memory == Memory.OWN || !ids.canBeSet();
    }

    /** Leaves no other borrower's id in the session, and the own one if that is known. */
    private void makeOwn(GeneratedIds ids) throws SQLException {
        if (memory == Memory.UNKNOWN && !reported.isEmpty()) {
            boolean proved = reported.contains(ids.read());
            memory = proved ? Memory.OWN : memory;
            known = proved ? known : 0;
            reported.clear();
        }
        if (memory != Memory.OWN && known != 0) {
            ids.set(known);
            memory = Memory.OWN;
        } else if (memory == Memory.UNKNOWN) {
            ids.forget();
            memory = hasGenerated ? Memory.OWN_OR_NONE : Memory.OWN;
            madeToForget = true;
        }
    }

    /** Before a statement that may generate an id. It spares the round trip where the answer can serve as proof later. */
    public void prepareToGenerate(GeneratedIds ids, boolean willBeReported) throws SQLException {
        if (!willBeReported || !ids.areReported() || generatedElsewhere || reported.size() == MOST_REPORTED) {
            makeOwn(ids);
        }
    }

    /** A statement that may generate an id is about to run. */
    public void generating() {
        inFirstInsert = !hasGenerated;
        hasGenerated = true;
        known = 0;
    }

    /** After a single insert that succeeded. */
    public void inserted(GeneratedIds ids, Statement statement) throws SQLException {
        boolean asProof = memory == Memory.UNKNOWN && !generatedElsewhere && reported.size() < MOST_REPORTED;
        long id = asProof || inFirstInsert ? ids.reportedBy(statement) : 0;
        if (inFirstInsert) {
            known = id;
        }
        if (asProof && id != 0) {
            reported.add(id);
        }
    }

    /** Reads the id before the session changes hands. Only where it {@linkplain GeneratedIds#canBeSet can be set}. */
    public void takeAlong(GeneratedIds ids) throws SQLException {
        if (couldBeLost()) {
            long id = ids.read();
            known = memory != Memory.UNKNOWN || reported.contains(id) ? id : 0;
        }
    }
}
