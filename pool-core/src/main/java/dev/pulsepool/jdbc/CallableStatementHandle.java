package dev.pulsepool.jdbc;

import java.sql.CallableStatement;

/** The callable statement that a borrower holds. */
final class CallableStatementHandle extends ForwardingCallableStatement {

    CallableStatementHandle(ConnectionHandle connection, CallableStatement delegate, String sql, int effects) {
        super(connection, delegate, sql, effects);
    }
}
