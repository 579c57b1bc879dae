package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.session.SessionCleaner;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.slf4j.LoggerFactory;

/** Where the pool neither defers nor resets, and what it says when a reset drops something. */
@ParameterizedClass
@EachFlavor
class RestraintTest {

    private final JdbcFlavor flavor;
    private final boolean postgres;
    private Wire wire;

    RestraintTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        this.postgres = flavor.isPostgres();
    }

    @BeforeEach
    void createDatabase() {
        wire = new Wire(flavor);
    }

    @AfterEach
    void dropDatabase() {
        if (wire != null) {
            wire.close();
        }
    }

    @Test
    void updateSetAndAnAtSignInALiteralCauseNoReset() throws Exception {
        try (PulseDataSource pool = wire.poolOfOne().build()) {
            execute(pool, "CREATE TABLE t (v VARCHAR(100))");
            long trips = wire.tripsOf(() -> {
                execute(pool, "INSERT INTO t VALUES ('a@example.org; SET @v := 1')");
                execute(pool, "UPDATE t\nSET v = 'GET_LOCK(1) INTO @v' /* ; SET @v = 1 */");
                query(pool, "SELECT v FROM t");
            });
            assertThat(trips).isEqualTo(3);
        }
    }

    @Test
    void setterGoesStraightThroughWhereDeferralIsUnsafeOrOff() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String host = wire.relay.host() + ":" + wire.relay.port();
        String twoHosts = wire.database.url(flavor, wire.relay).replace(host, host + "," + host);

        assertThat(tripsOfSetter(wire.poolOfOne())).isZero();
        assertThat(tripsOfSetter(wire.poolOfOne().url(twoHosts))).isPositive();
        assertThat(tripsOfSetter(wire.poolOfOne().dialect("generic"))).isPositive();
        // A shared PostgreSQL session gets the level with each transaction instead.
        assertThat(tripsOfSetter(wire.poolOfOne().proxy(true)) == 0).isEqualTo(postgres);
        assertThat(tripsOfSetter(wire.poolOfOne().sessionDefer(false))).isPositive();
    }

    private long tripsOfSetter(PulseDataSource.Builder builder) throws SQLException {
        try (PulseDataSource pool = builder.build()) {
            long trips;
            try (Connection connection = pool.getConnection()) {
                trips = wire.tripsOf(() -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE));
            }
            try (Connection next = pool.getConnection()) {
                assertThat(next.getTransactionIsolation()).isNotEqualTo(Connection.TRANSACTION_SERIALIZABLE);
            }
            return trips;
        }
    }

    @Test
    void droppingALockOrTemporaryTableWarnsOnce() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String lock = postgres ? "SELECT pg_advisory_lock(7)" : "SELECT GET_LOCK(DATABASE(), 0)";
        Logger logger = (Logger) LoggerFactory.getLogger(SessionCleaner.class);
        for (String sql : List.of(lock, "CREATE TEMPORARY TABLE scratch (v INT)")) {
            ListAppender<ILoggingEvent> log = new ListAppender<>();
            log.start();
            logger.addAppender(log);
            try (PulseDataSource pool = wire.poolOfOne().build()) {
                execute(pool, postgres ? "SET work_mem = '7MB'" : "SET @v = 1");
                query(pool, "SELECT 1");
                assertThat(log.list).isEmpty();

                execute(pool, sql);
                execute(pool, sql);
                query(pool, "SELECT 1");
                assertThat(log.list).singleElement().satisfies(event -> {
                    assertThat(event.getLevel()).isEqualTo(Level.WARN);
                    assertThat(event.getFormattedMessage()).contains("session.reset=never");
                });
            } finally {
                logger.detachAppender(log);
            }
        }
    }

    @Test
    void borrowThatReleasesWhatItTookIsCleanedWithoutAWarning() throws Exception {
        Sessions.assumeOwnSession(flavor);
        String lock = postgres ? "SELECT pg_advisory_lock(7)" : "SELECT GET_LOCK(DATABASE(), 0)";
        String release = postgres ? "SELECT pg_advisory_unlock(7)" : "SELECT RELEASE_LOCK(DATABASE())";
        String create = "CREATE TEMPORARY TABLE scratch (v INT)";
        Logger logger = (Logger) LoggerFactory.getLogger(SessionCleaner.class);
        ListAppender<ILoggingEvent> log = new ListAppender<>();
        log.start();
        logger.addAppender(log);
        try (PulseDataSource pool = wire.poolOfOne().build()) {
            // The second borrow can make the table only if the first one's was dropped.
            for (int borrow = 0; borrow < 2; borrow++) {
                try (Connection connection = pool.getConnection()) {
                    execute(connection, create, lock, release);
                }
            }
            query(pool, "SELECT 1");
            assertThat(log.list).isEmpty();

            // A release by itself costs no reset, and excuses no later borrow.
            long trips = wire.tripsOf(() -> {
                execute(pool, release);
                query(pool, "SELECT 1");
            });
            assertThat(trips).isEqualTo(2);
            execute(pool, lock);
            assertThat(log.list).hasSize(1);
        } finally {
            logger.detachAppender(log);
        }
    }
}
