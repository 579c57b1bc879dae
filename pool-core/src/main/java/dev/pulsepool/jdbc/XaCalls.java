package dev.pulsepool.jdbc;

import java.sql.SQLException;
import java.util.Arrays;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** Calls on the driver's XA resource for one loan, watched and judged as any call of a borrower's is. */
final class XaCalls {
    private final ConnectionHandle loan;
    private final XAResource driver;

    /** One of them. */
    interface Call<T> {
        T on(XAResource driver) throws XAException;
    }

    /** The same, for one that returns nothing. */
    interface Change {
        void on(XAResource driver) throws XAException;
    }

    /** Sends what the loan has put off, which ties it to its connection. */
    XaCalls(ConnectionHandle loan) throws SQLException {
        this.loan = loan;
        try {
            loan.synced();
        } catch (SQLException e) {
            throw loan.failed(e);
        }
        driver = loan.pooled.physical().xaResource();
    }

    <T> T ask(Call<T> call) throws XAException {
        loan.enter();
        try {
            loan.checkOpen();
            T result = call.on(driver);
            loan.answered();
            return result;
        } catch (XAException e) {
            // The cause tells whether the connection is lost. Some releases of the MariaDB driver give none, and close
            // it.
            loan.failed(e.getCause() instanceof SQLException cause ? cause : new SQLException(e.getMessage(), e));
            throw e;
        } catch (SQLException closed) {
            throw failure(XAException.XAER_RMFAIL, closed.getMessage(), closed);
        } catch (RuntimeException | Error e) {
            loan.cutShort(e);
            throw failure(XAException.XAER_RMFAIL, e.toString(), e);
        } finally {
            loan.leave();
        }
    }

    void run(Change change) throws XAException {
        ask(resource -> {
            change.on(resource);
            return resource;
        });
    }

    /** Commits or rolls back a prepared branch. */
    void finish(Change change) throws XAException {
        try {
            run(change);
        } catch (XAException e) {
            if (!loan.section.dialect().xa().saysBranchWasEmpty(e)) {
                throw e;
            }
        }
    }

    Xid[] prepared() throws XAException {
        return ask(resource -> {
            Xid[] found = resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN);
            return found != null ? found : new Xid[0];
        });
    }

    /**
     * Whether the server's list shows that this is not prepared. An error does not: MySQL and MariaDB know no branch that
     * another session still has, as one does whose client has vanished.
     */
    boolean isUnlisted(Xid xid) {
        try {
            return Arrays.stream(prepared())
                    .noneMatch(other -> other.getFormatId() == xid.getFormatId()
                            && Arrays.equals(other.getGlobalTransactionId(), xid.getGlobalTransactionId())
                            && Arrays.equals(other.getBranchQualifier(), xid.getBranchQualifier()));
        } catch (XAException unknown) {
            return false;
        }
    }

    static XAException failure(int code, @Nullable String message, @Nullable Throwable cause) {
        XAException failure = new XAException(message);
        failure.errorCode = code;
        failure.initCause(cause);
        return failure;
    }

    static XAException noLongerPrepared(XAException answer) {
        return failure(XAException.XAER_NOTA, "The branch is no longer prepared", answer);
    }

    static boolean saysRolledBack(XAException answer) {
        return answer.errorCode >= XAException.XA_RBBASE && answer.errorCode <= XAException.XA_RBEND;
    }

    /** Whether the server has decided the branch by itself, which the manager has to hear as it is. */
    static boolean isHeuristic(XAException answer) {
        return answer.errorCode >= XAException.XA_HEURMIX && answer.errorCode <= XAException.XA_HEURHAZ;
    }
}
