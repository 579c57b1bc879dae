package dev.pulsepool.connect;

import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.RunningStatement;
import dev.pulsepool.dialect.ServerFacts;
import dev.pulsepool.dialect.XaSupport;
import dev.pulsepool.dialect.socket.CountingSocket;
import dev.pulsepool.dialect.socket.MariaDbSocket;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.session.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.Callable;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A driver's connection with its socket and session. Only {@link #cutSocket} is sure not to block. */
public final class PhysicalConnection {

    private static final Logger LOG = LoggerFactory.getLogger(PhysicalConnection.class);

    private final Connection connection;
    private final SocketCapture socket;
    private final Session session;
    private final Dialect dialect;
    private final ServerFacts facts;
    private final Callable<Connection> login;

    PhysicalConnection(
            Connection connection, SocketCapture socket, Session session, Dialect dialect, Callable<Connection> login)
            throws SQLException {
        this.connection = connection;
        this.socket = socket;
        this.session = session;
        this.dialect = dialect;
        this.login = login;
        this.facts = readFacts(connection, dialect);
        session.endOwnWork();
    }

    private static ServerFacts readFacts(Connection connection, Dialect dialect) throws SQLException {
        try {
            return dialect.readFacts(connection);
        } catch (SQLException e) {
            if (connection.isClosed()) {
                throw e;
            }
            // A proxy or a look-alike server may not know these variables, and works all the same.
            LOG.debug("The server did not tell its idle limit and role", e);
            return ServerFacts.UNKNOWN;
        }
    }

    public Connection connection() {
        return connection;
    }

    public Session session() {
        return session;
    }

    public ServerFacts facts() {
        return facts;
    }

    /** The socket under the driver and TLS, or null if it is out of reach. */
    public @Nullable CountingSocket socket() {
        return socket.countingSocket();
    }

    /** The driver's resource for one branch, or for one call of recovery. */
    public XAResource xaResource() throws SQLException {
        XaSupport support = dialect.xa();
        XAResource resource;
        if (connection instanceof XaSource.WithResource own) {
            XAResource replacement = support.replacesDriversResource() ? support.resourceOf(connection) : null;
            resource = replacement != null ? replacement : own.xaResource();
        } else {
            resource = support.resourceOf(connection);
        }
        if (resource == null) {
            throw cannotDoXa("the pool does not know the driver; give url, and xa.data-source-class-name");
        }
        return resource;
    }

    /** Throws if two-phase commit could not work on this connection. */
    void checkXa() throws SQLException {
        if (dialect.traits().routed() && !(connection instanceof XaSource.WithResource)) {
            throw cannotDoXa("the driver may move a connection to another session in the middle of a branch; give one"
                    + " host in url, without autoReconnect");
        }
        xaResource();
        String obstacle = dialect.xa().obstacle(connection);
        session.endOwnWork();
        if (obstacle != null) {
            throw cannotDoXa(obstacle);
        }
    }

    private static SQLException cannotDoXa(String why) {
        return new SQLException("xa.enabled is set, but " + why + ".", "0A000");
    }

    public boolean wantsRequestBoundaries() {
        return dialect.wantsRequestBoundaries(connection);
    }

    /** Tells the driver that a borrow begins or ends. That is only a hint, so a failure is none of the borrower's. */
    public void markRequest(boolean begins) {
        try {
            if (begins) {
                connection.beginRequest();
            } else {
                connection.endRequest();
            }
        } catch (SQLException | RuntimeException e) {
            LOG.debug("The driver refused a request boundary", e);
        }
    }

    /** Stops a statement that runs on this connection, which has been open for this long. */
    public void cancel(Statement statement, Duration age) throws Exception {
        dialect.cancel(new RunningStatement(statement, connection, facts, age, login));
    }

    /** Runs the query, or the driver's ping if there is none, and leaves no transaction open. */
    public void check(@Nullable String query) throws SQLException {
        if (query != null) {
            session.restoreForOwnSql();
            Queries.execute(connection, query);
            session.endOwnWork();
        } else if (!connection.isValid(0)) {
            // With no timeout: drivers close a connection whose answer is merely late.
            throw new SQLException("The connection did not answer the driver's ping", "08006");
        }
    }

    /** Asks for the server's role, which checks the connection too. */
    public boolean isOnReadOnlyServer() throws SQLException {
        if (!facts.told()) {
            check(null);
            return false;
        }
        session.restoreForOwnSql();
        boolean readOnly = dialect.isReadOnlyServer(connection);
        session.endOwnWork();
        return readOnly;
    }

    /** Closes the socket, which frees any thread that is blocked on it. False if it is out of reach. */
    public boolean cutSocket() {
        return socket.cut();
    }

    /** Closes a connection that has no transaction open and no call under way. */
    public void close() throws SQLException {
        connection.close();
    }

    /** Ends a connection in any state, without committing. */
    public void abort() throws SQLException {
        try {
            // With the socket closed the driver's abort adds nothing, and the MariaDB driver's would dial the server.
            if (!cutSocket() && !MariaDbSocket.cut(connection)) {
                connection.abort(Runnable::run);
            }
        } catch (SQLException | RuntimeException | AbstractMethodError unsupported) {
            LOG.debug("The driver could not abort a connection", unsupported);
        }
        try (Connection closing = connection) {
            // Where abort does nothing, close might commit.
            if (!closing.isClosed() && !closing.getAutoCommit()) {
                closing.rollback();
            }
        }
    }
}
