package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.TransactionState;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the pool needs of a driver beyond JDBC. This class stands for a driver that it does not know, with which the
 * pool does less, never something wrong.
 */
class MySqlDriver {

    // The flags of the server's answers.
    static final int IN_TRANSACTION = 1;
    private static final int AUTO_COMMIT = 1 << 1;
    private static final int MORE_RESULTS = 1 << 3;

    /** The driver's own connection, under any wrapper. */
    final Connection connection;

    MySqlDriver(Connection connection) {
        this.connection = connection;
    }

    static MySqlDriver under(Connection connection) {
        Connection inner = DriverObject.unwrap(connection, ConnectorJ.CONNECTION);
        if (inner != null) {
            return new ConnectorJ(inner);
        }
        inner = DriverObject.unwrap(connection, MariaDbDriver.CONNECTION);
        return inner != null ? new MariaDbDriver(inner) : new MySqlDriver(connection);
    }

    /** Like {@link #under}, but a release of the driver that lacks what the pool calls counts as unknown. */
    static MySqlDriver probe(Connection connection) throws SQLException {
        MySqlDriver driver = under(connection);
        try {
            MySqlDriver active = driver.active();
            driver.routes();
            driver.connectSql();
            active.sessionKey();
            active.statusFlags();
            active.mayUseOwnRecord();
            return active.alone(() -> driver);
        } catch (DriverObject.OutOfReach missing) {
            Queries.tolerate(missing, connection, "what its driver keeps");
            return new MySqlDriver(connection);
        }
    }

    /** A driver takes one of the two for the database, as its options say, and ignores the other. */
    static void chooseDatabase(Connection connection, String database) throws SQLException {
        connection.setCatalog(database);
        if (!database.equalsIgnoreCase(connection.getCatalog())) {
            connection.setSchema(database);
        }
    }

    boolean isKnown() {
        return false;
    }

    /** Whether it may go on in another server session without telling. */
    boolean routes() throws SQLException {
        return false;
    }

    /** The driver of the one server session that is in use now. */
    MySqlDriver active() throws SQLException {
        return this;
    }

    /** Some of the pool's work on one server session. */
    interface Work<T> {
        T run() throws SQLException;
    }

    /** Does work whose statements must reach this session, whichever host a routing driver is on. */
    <T> T alone(Work<T> work) throws SQLException {
        return work.run();
    }

    /** Equal for as long as the server session is the same. */
    Object sessionKey() throws SQLException {
        return connection;
    }

    /** The value of one of the driver's options, or null. */
    @Nullable
    String option(String name) throws SQLException {
        return null;
    }

    /** The SQL that the driver's options had it run at connect. */
    List<String> connectSql() throws SQLException {
        String variables = option("sessionVariables");
        return variables == null || variables.isBlank() ? List.of() : List.of("SET " + variables.replace(';', ','));
    }

    /** Whether it goes by the value that this variable had when it connected, and would not notice a change. */
    boolean holdsOnTo(String variable) throws SQLException {
        return variable.equals(MySqlVariables.SQL_MODE);
    }

    /** Whether it sets this variable itself, after the variables that it was given. */
    boolean overrides(String variable) {
        return true;
    }

    /** Whether its {@code setSchema} chooses the database. Null if that is not known. */
    @Nullable
    Boolean schemaIsDatabase() throws SQLException {
        return null;
    }

    /** Lets the driver answer from its own record and skip what it takes to be so already. Null is the user's choice. */
    void useOwnRecord(@Nullable Boolean use) throws SQLException {}

    /** Whether the user lets the driver use its own record, or has not said. */
    boolean mayUseOwnRecord() throws SQLException {
        return true;
    }

    /** Keeps the driver from skipping a commit or a rollback on an option's word, if it has such an option. */
    void endEveryTransaction() throws SQLException {}

    /** Keeps it from skipping the next commit or rollback on the word of an earlier answer. */
    void assumeTransaction() throws SQLException {}

    /** The driver's own flag. */
    boolean readOnly() throws SQLException {
        return connection.isReadOnly();
    }

    boolean reusesStatements() throws SQLException {
        return false;
    }

    /** The flags of the last answer; 0 if there are none. */
    long statusFlags() throws SQLException {
        return 0;
    }

    /** Flags of 0 prove nothing: Connector/J clears them with each command, and an error brings no new ones. */
    final TransactionState transactionState() throws SQLException {
        long flags = statusFlags();
        // While results are unread, a procedure is still running and may yet begin one.
        if ((flags & (IN_TRANSACTION | MORE_RESULTS)) != 0) {
            return TransactionState.OPEN;
        }
        return (flags & AUTO_COMMIT) != 0 ? TransactionState.NONE : TransactionState.UNKNOWN;
    }

    final boolean contradictsAutoCommit(boolean autoCommit) throws SQLException {
        return isKnown() && autoCommit != ((statusFlags() & AUTO_COMMIT) != 0);
    }

    /** Sends COM_RESET_CONNECTION and nothing else, and forgets the statements that the server then forgets. */
    void resetConnection() throws SQLException {
        throw new DriverObject.OutOfReach("reset", null);
    }

    /** Brings the driver's record of auto-commit to this value after a reset. The server may be left as it is. */
    void noteAutoCommit(boolean autoCommit) throws SQLException {
        connection.setAutoCommit(autoCommit);
    }

    /** The settings that {@code unwrap} leads to. */
    Map<String, @Nullable Object> settings() throws SQLException {
        return new HashMap<>();
    }

    void restoreSetting(String name, @Nullable Object value) throws SQLException {}
}
