package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.Queries;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * PostgreSQL's two-phase commit, for one branch or for one call of recovery. A branch's connection is out of auto-commit
 * mode, so the driver begins the transaction with its first statement.
 *
 * <p>pgjdbc's own resource would lose writes: it hides the branches of other roles, cannot finish one whose borrower took a
 * role, and votes "read only" by its flag after it has prepared the branch.
 */
final class PreparedTransactions implements XAResource {
    private static final String NOT_THE_OWNER = "42501";
    private static final String NO_SUCH_TRANSACTION = "42704";

    // The deferred triggers go first, as they are to run in the borrower's role.
    private static final String LEAVE_ROLE = "SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL role TO DEFAULT; ";

    private final Connection connection;
    private final boolean shared;
    // From the start of a branch until it is prepared.
    private boolean open;

    private interface Step<T> {
        T take() throws SQLException;
    }

    PreparedTransactions(Connection connection, boolean shared) {
        this.connection = connection;
        this.shared = shared;
    }

    @Override
    public void start(Xid xid, int flags) {
        open = true;
    }

    @Override
    public void end(Xid xid, int flags) {}

    /** Only the role that prepares can finish, and behind a proxy no role can be taken for that. */
    @Override
    public int prepare(Xid xid) throws XAException {
        try {
            Queries.execute(connection, (shared ? LEAVE_ROLE : "") + "PREPARE TRANSACTION '" + Gid.of(xid) + "'");
        } catch (SQLException e) {
            throw failure(e);
        }
        open = false;
        return XA_OK;
    }

    @Override
    public void commit(Xid xid, boolean onePhase) throws XAException {
        try {
            if (onePhase) {
                connection.commit();
            } else {
                outsideTransaction(() -> finish("COMMIT", Gid.of(xid)));
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    @Override
    public void rollback(Xid xid) throws XAException {
        try {
            if (open) {
                connection.rollback();
            } else {
                outsideTransaction(() -> finish("ROLLBACK", Gid.of(xid)));
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    private <T> T outsideTransaction(Step<T> step) throws SQLException {
        if (connection.getAutoCommit()) {
            return step.take();
        }
        // This sends nothing unless a transaction is open, which the next line would commit.
        connection.rollback();
        connection.setAutoCommit(true);
        try {
            return step.take();
        } finally {
            if (!connection.isClosed()) {
                connection.setAutoCommit(false);
            }
        }
    }

    private Gid finish(String verb, Gid gid) throws SQLException {
        String sql = verb + " PREPARED '" + gid + "'";
        try {
            Queries.execute(connection, sql);
        } catch (SQLException e) {
            if (shared || !ErrorRules.stateOf(e).equals(NOT_THE_OWNER)) {
                throw e;
            }
            executeAsOwner(sql, gid);
        }
        return gid;
    }

    private void executeAsOwner(String sql, Gid gid) throws SQLException {
        String own = PostgresSettings.valueOf(connection, PostgresSettings.ROLE);
        Queries.execute(
                connection,
                "SELECT pg_catalog.set_config('role', owner, false) FROM pg_catalog.pg_prepared_xacts WHERE gid = '"
                        + gid + "'");
        try {
            Queries.execute(connection, sql);
        } finally {
            try {
                Queries.execute(connection, PostgresSettings.toSet(PostgresSettings.ROLE, own));
            } catch (SQLException stuckInThatRole) {
                connection.close();
            }
        }
    }

    /** Lists the branches of every role, since one that is missing counts as finished. */
    @Override
    public Xid[] recover(int flags) throws XAException {
        try {
            return outsideTransaction(this::list);
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    private Xid[] list() throws SQLException {
        if (Queries.firstRow(connection, "SELECT pg_catalog.pg_is_in_recovery()", row -> row.getBoolean(1))) {
            throw new SQLException("The server is a standby, which shows no prepared transactions", "55000");
        }
        String sql = "SELECT gid FROM pg_catalog.pg_prepared_xacts WHERE database = pg_catalog.current_database()";
        return Queries.rows(connection, sql, rows -> {
            List<Xid> found = new ArrayList<>();
            while (rows.next()) {
                Gid gid = Gid.parse(String.valueOf(rows.getString(1)));
                if (gid != null) {
                    found.add(gid);
                }
            }
            return found.toArray(Xid[]::new);
        });
    }

    private static XAException failure(SQLException cause) {
        XAException failure = new XAException(cause.getMessage());
        boolean gone = ErrorRules.stateOf(cause).equals(NO_SUCH_TRANSACTION);
        failure.errorCode = gone ? XAException.XAER_NOTA : XAException.XAER_RMFAIL;
        failure.initCause(cause);
        return failure;
    }

    /** The server never decides a branch by itself, so there is nothing to forget. */
    @Override
    public void forget(Xid xid) {}

    @Override
    public boolean isSameRM(@Nullable XAResource other) {
        return equals(other);
    }

    @Override
    public int getTransactionTimeout() {
        return 0;
    }

    @Override
    public boolean setTransactionTimeout(int seconds) {
        return false;
    }
}
