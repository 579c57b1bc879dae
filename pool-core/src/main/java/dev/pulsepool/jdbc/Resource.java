package dev.pulsepool.jdbc;

import java.sql.SQLException;

/** A statement or a result set without one, which the pool closes if the borrower does not. */
interface Resource extends AutoCloseable {

    @Override
    void close() throws SQLException;
}
