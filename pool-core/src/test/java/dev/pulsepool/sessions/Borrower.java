package dev.pulsepool.sessions;

import java.sql.Blob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.Map;

/** What a random program holds between its steps. Each object is made when a step first needs it. */
final class Borrower implements AutoCloseable {

    /** The arguments of {@code getConnectionFor}. */
    record Request(String database, Map<String, String> variables) {
        static final Request PLAIN = new Request(null, Map.of());
    }

    /** The pool, or the bare driver. */
    interface Source {
        Connection open(Request request) throws SQLException;
    }

    /** Something that happens on the server while the program runs. */
    interface Event {
        void happen() throws SQLException;
    }

    final Event defaultsChange;
    private final Source source;
    private final Class<?> driversType;

    Connection connection;
    Savepoint savepoint;
    Blob blob;
    private Connection unwrapped;
    private Statement statement;
    private PreparedStatement insert;
    private PreparedStatement blobUpdate;
    private ResultSet updatable;

    Borrower(Source source, Event defaultsChange, Class<?> driversType) throws SQLException {
        this.defaultsChange = defaultsChange;
        this.source = source;
        this.driversType = driversType;
        connection = source.open(Request.PLAIN);
    }

    Connection unwrapped() throws SQLException {
        if (unwrapped == null) {
            unwrapped = (Connection) connection.unwrap(driversType);
        }
        return unwrapped;
    }

    Statement statement() throws SQLException {
        if (statement == null) {
            statement = connection.createStatement();
        }
        return statement;
    }

    PreparedStatement insert() throws SQLException {
        if (insert == null) {
            insert = connection.prepareStatement("INSERT INTO t (id, v) VALUES (?, ?)");
        }
        return insert;
    }

    PreparedStatement blobUpdate() throws SQLException {
        if (blobUpdate == null) {
            blobUpdate = connection.prepareStatement("UPDATE lobs SET b = ?");
        }
        return blobUpdate;
    }

    /** An updatable result set that stands on its first row. */
    ResultSet updatable() throws SQLException {
        if (updatable == null) {
            Statement own = connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE);
            updatable = own.executeQuery("SELECT id, v FROM t ORDER BY id");
        }
        updatable.first();
        return updatable;
    }

    void closeStatements() throws SQLException {
        for (Statement open :
                new Statement[] {statement, insert, blobUpdate, updatable == null ? null : updatable.getStatement()}) {
            if (open != null) {
                open.close();
            }
        }
        forgetStatements();
    }

    private void forgetStatements() {
        statement = null;
        insert = null;
        blobUpdate = null;
        updatable = null;
    }

    /** Leaves behind whatever is open. */
    void closeAndBorrow(Request request) throws SQLException {
        connection.close();
        forgetStatements();
        unwrapped = null;
        savepoint = null;
        blob = null;
        connection = source.open(request);
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
