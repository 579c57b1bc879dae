package dev.pulsepool.jdbc;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** The metadata of a {@link DetachableHandle}. Each question goes to whichever connection serves the handle then. */
final class DetachableMetaData extends ForwardingDatabaseMetaData {

    private final DetachableHandle handle;

    // From the connection that it was made on. It answers what never changes, and what is asked after the handle's
    // close.
    private final MetaDataHandle first;

    // Whether a call that gives a result set has begun, and not yet reached wrap() or failed().
    private boolean calling;

    DetachableMetaData(DetachableHandle handle, MetaDataHandle first) {
        this.handle = handle;
        this.first = first;
    }

    @Override
    DatabaseMetaData work() throws SQLException {
        endCall();
        Attachment loan = handle.begin();
        calling = true;
        return loan.getMetaData();
    }

    private void endCall() {
        if (calling) {
            calling = false;
            handle.end();
        }
    }

    @Override
    @Nullable
    ResultSet wrap(@Nullable ResultSet rows) {
        endCall();
        return rows;
    }

    @Override
    SQLException failed(SQLException error) {
        endCall();
        return error;
    }

    @Override
    DatabaseMetaData raw() {
        return first.raw();
    }

    @Override
    <T> T ask(boolean constant, Question<T> question) throws SQLException {
        return (constant && first.knowsConstants()) || handle.isClosed()
                ? first.ask(constant, question)
                : handle.call(loan -> question.of(loan.getMetaData()));
    }

    @Override
    public Connection getConnection() {
        return handle.forBorrower;
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return type.isInstance(this)
                ? type.cast(this)
                : handle.call(loan -> loan.getMetaData().unwrap(type));
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return type.isInstance(this) || first.isWrapperFor(type);
    }
}
