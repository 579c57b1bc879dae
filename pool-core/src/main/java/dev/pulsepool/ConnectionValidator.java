package dev.pulsepool;

import java.sql.Connection;
import java.sql.SQLException;

/** Decides whether a connection still works, in place of the driver's ping or {@code validation-query}. */
@FunctionalInterface
public interface ConnectionValidator {

    /**
     * Checks the driver's connection, on a worker and within {@code validation-timeout}. It must leave the session as
     * it found it. False, or anything thrown, retires the connection.
     */
    boolean isValid(Connection connection) throws SQLException;
}
