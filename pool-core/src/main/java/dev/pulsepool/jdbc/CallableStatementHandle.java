package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.scan.Effects;
import java.sql.CallableStatement;

/** The callable statement that a borrower holds. */
final class CallableStatementHandle extends ForwardingCallableStatement {

    CallableStatementHandle(ConnectionHandle connection, CallableStatement delegate, String sql, Effects effects) {
        super(connection, delegate, sql, effects);
    }
}
