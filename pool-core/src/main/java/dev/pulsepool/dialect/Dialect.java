package dev.pulsepool.dialect;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Syntax;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** What the pool knows about one kind of server and its drivers. The defaults assume nothing beyond JDBC. */
public interface Dialect {

    /** Which of the pool's bolder measures are safe here. */
    Traits traits();

    /**
     * Adds the pool's own connect properties, wherever the user set none.
     *
     * @param driverLoader the loader through which the driver looks for a socket factory
     * @return whether the connection's network timeout must be cleared, because it was set to bound the handshake
     */
    default boolean addConnectProperties(Properties properties, @Nullable ClassLoader driverLoader) {
        return false;
    }

    /** The URL to connect with. It differs from the user's only where both have a word to say in one parameter. */
    default String connectUrl(String url) {
        return url;
    }

    /** Whether this connection's driver may move it between server sessions, whatever the URL shows. */
    default boolean routes(Connection connection) throws SQLException {
        return false;
    }

    /** What points to a proxy that speaks the server's protocol, in words, or null if nothing does. */
    default @Nullable String proxySign(Connection connection) throws SQLException {
        return null;
    }

    /** Returns the adapter of a new connection's session. */
    SessionAdapter adopt(Connection connection) throws SQLException;

    /** Asks the server for its limits, in one statement. Null for a dialect that knows no such question. */
    default @Nullable ServerSurvey survey(Connection connection) throws SQLException {
        return null;
    }

    /** Reads the server's idle limit and role. */
    default ServerFacts readFacts(Connection connection) throws SQLException {
        return ServerFacts.UNKNOWN;
    }

    /** Asks whether the server takes no writes from anyone. A session's own read-only mode does not count. */
    default boolean isReadOnlyServer(Connection connection) throws SQLException {
        return false;
    }

    /** Null where the pool knows no way to tell a server's role and position. */
    default @Nullable Replication replication() {
        return null;
    }

    default XaSupport xa() {
        return XaSupport.UNKNOWN;
    }

    /** Stops a statement on its server, or does nothing where that might hit another session. */
    default void cancel(RunningStatement running) throws Exception {
        running.statement().cancel();
    }

    /** Whether this driver is to be told where each borrow begins and ends. */
    default boolean wantsRequestBoundaries(Connection connection) {
        return false;
    }

    /** Whether a Blob or Clob works through its connection, and is no copy in memory. */
    default boolean keepsLargeObjectsOnServer() {
        return false;
    }

    /** Whether this error, beyond SQLState class 08, says that the connection has ended. */
    default boolean endsConnection(SQLException error) {
        return false;
    }

    /** Whether the application's own SQL raised this error, and so chose its SQLState. */
    default boolean raisedByApplication(SQLException error) {
        return false;
    }

    /** Whether this error may mean that the server turned read-only. */
    default boolean suggestsDemotion(SQLException error) {
        return false;
    }

    /** What a vendor's code says about a failed connect, or null if it says nothing. */
    default @Nullable ConnectFault connectFault(SQLException error) {
        return null;
    }

    /** How the server splits SQL into tokens, as far as is known by now. */
    default Syntax syntax() {
        return Syntax.STANDARD;
    }

    /** The {@link Effects} that this SQL may have on its session. */
    default Effects scan(String sql, boolean prepared) {
        return Effects.NONE;
    }
}
