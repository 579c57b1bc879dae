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
            // Connector/J and pgjdbc pass the server's error on; the MariaDB driver closes a connection that is lost.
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

    Xid[] prepared() throws XAException {
        return ask(resource -> {
            Xid[] found = resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN);
            return found != null ? found : new Xid[0];
        });
    }

    boolean isPrepared(Xid xid) throws XAException {
        return Arrays.stream(prepared())
                .anyMatch(other -> other.getFormatId() == xid.getFormatId()
                        && Arrays.equals(other.getGlobalTransactionId(), xid.getGlobalTransactionId())
                        && Arrays.equals(other.getBranchQualifier(), xid.getBranchQualifier()));
    }

    static XAException failure(int code, @Nullable String message, @Nullable Throwable cause) {
        XAException failure = new XAException(message);
        failure.errorCode = code;
        failure.initCause(cause);
        return failure;
    }

    static boolean saysRolledBack(XAException answer) {
        return answer.errorCode >= XAException.XA_RBBASE && answer.errorCode <= XAException.XA_RBEND;
    }

    /** Whether the server has decided the branch by itself, which the manager has to hear as it is. */
    static boolean isHeuristic(XAException answer) {
        return answer.errorCode >= XAException.XA_HEURMIX && answer.errorCode <= XAException.XA_HEURHAZ;
    }
}
