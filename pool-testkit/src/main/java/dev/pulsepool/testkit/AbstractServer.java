package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** What the test servers do alike. */
abstract class AbstractServer implements TestServer {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final AtomicInteger DATABASES = new AtomicInteger();

    private final int port = Loopback.freePort();
    private volatile Runnable afterStart = () -> {};

    @Override
    public int port() {
        return port;
    }

    @Override
    public TestDatabase createDatabase() {
        int number = DATABASES.incrementAndGet();
        TestDatabase database = new TestDatabase(this, "db_" + number, "user_" + number, "pw-" + UUID.randomUUID());
        create(database);
        return database;
    }

    @Override
    public int connectionCount(String user) {
        return sessionsOf(user).size();
    }

    @Override
    public void killConnections(String user) {
        List<String> doomed = sessionsOf(user);
        kill(doomed);
        // A pool may be dialing again already, so wait for these sessions and not for a count of zero.
        waitUntil("the sessions of " + user + " are gone", () -> Collections.disjoint(doomed, sessionsOf(user)));
    }

    abstract void create(TestDatabase database);

    abstract List<String> sessionsOf(String user);

    abstract void kill(List<String> sessions);

    /** The server's process since its last start, which may have ended. */
    abstract ServerProcess process();

    /** Has the action run at the end of each {@link #start()}, also of one that finds the server running. */
    void afterStart(Runnable action) {
        afterStart = action;
    }

    void announceStart() {
        afterStart.run();
    }

    /** The first column of a query, run as the admin. */
    List<String> query(String sql, String... parameters) {
        try (Connection connection = adminConnection();
                PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setString(i + 1, parameters[i]);
            }
            List<String> values = new ArrayList<>();
            try (ResultSet rows = statement.executeQuery()) {
                while (rows.next()) {
                    values.add(rows.getString(1));
                }
            }
            return values;
        } catch (SQLException e) {
            throw new IllegalStateException("An admin query failed: " + sql, e);
        }
    }

    boolean answers() {
        try (Connection connection = adminConnection()) {
            return connection.isValid(10);
        } catch (SQLException e) {
            return false;
        }
    }

    /** Checks that a name or password can stand in SQL as it is. */
    static String plain(String text) {
        if (!text.matches("[\\w-]+")) {
            throw new IllegalArgumentException("Only letters, digits, _ and - are allowed here: " + text);
        }
        return text;
    }

    static void waitUntil(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw new IllegalStateException("Waited " + PATIENCE.toSeconds() + " s in vain until " + what);
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
        }
    }

    /** Starts a new server, and closes it when the JVM exits or the start fails. */
    static <S extends TestServer> S started(S server) {
        Runtime.getRuntime().addShutdownHook(new Thread(server::close, "test-server-exit"));
        try {
            server.start();
            return server;
        } catch (RuntimeException e) {
            server.close();
            throw e;
        }
    }
}
