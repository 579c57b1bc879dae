package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.Uid;
import com.arjuna.ats.arjuna.coordinator.ActionStatus;
import com.arjuna.ats.arjuna.coordinator.RecordType;
import com.arjuna.ats.arjuna.state.InputObjectState;
import com.arjuna.ats.internal.arjuna.common.UidHelper;
import com.arjuna.ats.jta.xa.RecoverableXAConnection;
import com.arjuna.ats.jta.xa.XidImple;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What Narayana wrote about a transaction: its decision, and the branches that were still to hear it. The bytes are read
 * here because Narayana's own reader starts its recovery manager, and calls every database as it reads.
 */
record LogRecord(boolean commit, List<Branch> branches, Instant written) {

    /** @param pool null for a resource that is not a pool's */
    record Branch(BranchId id, @Nullable String pool, State state) {}

    enum State {
        /** It was prepared, and the decision holds for it. */
        DECIDED,
        /** Its database did something other than it was told, or cannot say what it did. */
        HEURISTIC,
        /** The answer to its commit in one phase was lost. It was never prepared, so there is nothing to finish. */
        UNANSWERED
    }

    static LogRecord parse(byte[] bytes, Instant written) throws IOException {
        try {
            InputObjectState in = new InputObjectState(Uid.nullUid(), "", bytes);
            skipHeader(in);
            List<Branch> branches = new ArrayList<>();
            readBranches(in, State.DECIDED, branches);
            if (in.unpackInt() > 0) {
                readBranches(in, State.HEURISTIC, branches);
            }
            boolean commit = switch (in.unpackInt()) {
                case ActionStatus.COMMITTING, ActionStatus.COMMITTED, ActionStatus.H_HAZARD -> true;
                case ActionStatus.ABORTED -> false;
                default -> throw new IOException("The record holds no decision");
            };
            return new LogRecord(commit, List.copyOf(branches), written);
        } catch (RuntimeException e) {
            throw new IOException("The record is damaged", e);
        }
    }

    private static void skipHeader(InputObjectState in) throws IOException {
        if (!"#ARJUNA#".equals(in.unpackString())) {
            throw new IOException("The record is not Narayana's");
        }
        UidHelper.unpackFrom(in); // the transaction
        UidHelper.unpackFrom(in); // the process
        in.unpackLong(); // when it began
        in.unpackBoolean(); // whether a branch has committed
    }

    private static void readBranches(InputObjectState in, State state, List<Branch> branches) throws IOException {
        for (int type = in.unpackInt(); type != RecordType.NONE_RECORD; type = in.unpackInt()) {
            require(type == RecordType.JTA_RECORD);
            in.unpackInt(); // its heuristic outcome
            in.unpackBoolean(); // whether its commit was tried
            require(in.unpackBoolean());
            XidImple xid = new XidImple();
            require(xid.unpackFrom(in) && in.unpackInt() == RecoverableXAConnection.OBJECT_RECOVERY);
            boolean onePhase = BranchLabels.ONE_PHASE.equals(in.unpackString());
            in.unpackString(); // the product's version
            String pool = in.unpackString();
            if (in.unpackBoolean()) {
                in.unpackString(); // the class of a resource that is serializable
                in.unpackBytes();
            }
            UidHelper.unpackFrom(in); // the entry's id
            in.unpackString(); // and its type
            branches.add(new Branch(BranchId.of(xid), pool, onePhase ? State.UNANSWERED : state));
        }
    }

    private static void require(boolean understood) throws IOException {
        if (!understood) {
            throw new IOException("The record has a participant of an unknown kind");
        }
    }

    boolean decides(BranchId id) {
        return branches.stream().anyMatch(branch -> branch.id.equals(id) && branch.state == State.DECIDED);
    }

    boolean has(State state) {
        return branches.stream().anyMatch(branch -> branch.state == state);
    }
}
