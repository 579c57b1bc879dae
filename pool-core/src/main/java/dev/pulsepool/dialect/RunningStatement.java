package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.Callable;

/**
 * A statement that is to be cancelled.
 *
 * @param age how long its connection has been open
 * @param login opens a bare connection to the same address as the same user
 */
public record RunningStatement(
        Statement statement, Connection connection, ServerFacts facts, Duration age, Callable<Connection> login) {}
