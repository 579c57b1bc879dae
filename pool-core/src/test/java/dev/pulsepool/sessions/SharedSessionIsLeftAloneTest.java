package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.sessions.Borrows.borrow;
import static dev.pulsepool.sessions.Borrows.unlessRefused;
import static java.sql.Connection.TRANSACTION_SERIALIZABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Borrows.Use;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.PgBouncer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;

/**
 * Behind PgBouncer in transaction mode, a server session belongs to strangers too. PgBouncer hands out the session that
 * was released last, so a stranger's open transaction takes exactly the one that the pool has just used.
 */
class SharedSessionIsLeftAloneTest {

    private static final String DEFAULT_PATH = "\"$user\", public";

    private Stage stage;

    @BeforeEach
    void createDatabase() throws SQLException {
        stage = Stage.on(JdbcFlavor.POSTGRESQL);
        for (String tenant : List.of("ann", "bob")) {
            execute(stage.observer, "CREATE SCHEMA " + tenant, "CREATE TABLE " + tenant + ".t (v INT)");
        }
    }

    @AfterEach
    void dropDatabase() throws SQLException {
        stage.close();
    }

    private Connection stranger(PgBouncer bouncer) throws SQLException {
        return DriverManager.getConnection(bouncer.url(), stage.database.user(), stage.database.password());
    }

    private PulseDataSource.Builder poolBehind(PgBouncer bouncer, boolean declared) {
        PulseDataSource.Builder builder = stage.poolOfOne().url(bouncer.url());
        return declared ? builder.proxy(true) : builder;
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void tenantsRowGoesToItsOwnSchemaOrTheBorrowIsRefused(boolean declared) throws Exception {
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=1");
                PulseDataSource pool = poolBehind(bouncer, declared).maxSize(2).build();
                Connection stranger = stranger(bouncer)) {
            boolean lent = unlessRefused(pool, "search_path", "ann", ann -> {
                unlessRefused(pool, "search_path", "bob", bob -> {
                    query(bob, "SELECT 1");
                    execute(ann, "INSERT INTO t VALUES (1)");
                    assertThat(query(stranger, "SHOW search_path")).isEqualTo(DEFAULT_PATH);
                });
            });
            assertThat(query(stage.observer, "SELECT COUNT(*) FROM ann.t")).isEqualTo(lent ? "1" : "0");
            assertThat(query(stage.observer, "SELECT COUNT(*) FROM bob.t")).isEqualTo("0");
            assertThat(query(stranger, "SHOW search_path")).isEqualTo(DEFAULT_PATH);
        }
    }

    @ParameterizedTest
    @CsvSource({"statement_timeout, 54321ms", "app.tenant, ann", "TimeZone, Asia/Tokyo", "role, pg_monitor"})
    void variableForOneBorrowFollowsItToAnotherSessionOrIsRefused(String name, String value) throws Exception {
        stage.admin("GRANT pg_monitor TO " + stage.database.user());
        String show = "SELECT current_setting('" + name + "', true)";
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=2");
                PulseDataSource pool = poolBehind(bouncer, true).build();
                Connection stranger = stranger(bouncer)) {
            stranger.setAutoCommit(false);
            unlessRefused(pool, name, value, connection -> {
                assertThat(query(connection, show)).isEqualTo(value);
                assertThat(query(stranger, show)).as("the stranger's").isNotEqualTo(value);
                assertThat(query(connection, show)).isEqualTo(value);
            });
            assertThat(query(pool, show)).isNotEqualTo(value);
        }
    }

    @ParameterizedTest
    @CsvSource({"search_path, ann, true", "search_path, ann, false", "TimeZone, Asia/Tokyo, true"})
    void sessionVariableIsKeptOrAFindingNamesIt(String name, String value, boolean declared) throws Exception {
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=2");
                PulseDataSource pool = poolBehind(bouncer, declared)
                        .sessionVariable(name, value)
                        .build();
                Connection stranger = stranger(bouncer)) {
            query(pool, "SELECT 1");
            stranger.setAutoCommit(false);
            query(stranger, "SELECT 1");

            if (!value.equals(query(pool, "SHOW " + name))) {
                assertThat(pool.findings())
                        .anySatisfy(finding -> assertThat(finding).containsIgnoringCase(name));
            }
        }
    }

    @Test
    void eachTransactionGetsTheIsolationThatItAskedFor() throws Exception {
        String show = "SHOW transaction_isolation";
        Use serializable = connection -> assertThat(query(connection, show)).isEqualTo("serializable");
        assertModeStaysWithItsTransaction(
                pool -> Borrows.transaction(pool, TRANSACTION_SERIALIZABLE, serializable), show, "read committed");
    }

    @Test
    void eachTransactionGetsTheReadOnlyModeThatItAskedFor() throws Exception {
        String show = "SHOW transaction_read_only";
        Use readOnly = connection -> assertThat(query(connection, show)).isEqualTo("on");
        assertModeStaysWithItsTransaction(pool -> Borrows.readOnlyTransaction(pool, readOnly), show, "off");
    }

    private void assertModeStaysWithItsTransaction(Pools.Check transaction, String show, String usual)
            throws Exception {
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=2")) {
            // With this option the driver makes the session read-only, and not only the transaction.
            stage.pools().url(bouncer.url()).property("readOnlyMode", "always").onBoth(pool -> {
                try (Connection stranger = stranger(bouncer)) {
                    transaction.on(pool);
                    stranger.setAutoCommit(false);
                    assertThat(query(stranger, show)).as("the stranger's").isEqualTo(usual);
                    transaction.on(pool);
                    assertThat(query(pool, show)).as("a plain borrower's").isEqualTo(usual);
                    stranger.rollback();
                }
            });
        }
    }

    @Test
    void nothingIsSentToCleanASharedSession() throws Exception {
        stage.createIdleProcedure();
        String role = stage.role();
        Map<String, Use> borrows = new LinkedHashMap<>();
        borrows.put("CALL", c -> execute(c, "CALL nothing()"));
        borrows.put("DO", c -> execute(c, "DO 'BEGIN END'"));
        borrows.put("SET", c -> execute(c, "SET work_mem = '7MB'"));
        borrows.put("unwrap", c -> query((Connection) c.unwrap(PGConnection.class), "SELECT 1"));
        Cases.each(List.copyOf(borrows.keySet()), kind -> {
            try (PgBouncer bouncer = PgBouncer.before(
                            stage.database, Map.of("connect_query", "SET ROLE " + role), "default_pool_size=1");
                    FaultRelay relay = FaultRelay.to(bouncer.port());
                    PulseDataSource pool = stage.poolOfOne()
                            .url(bouncer.url().replace(":" + bouncer.port(), ":" + relay.port()))
                            .validationInterval(Duration.ZERO)
                            .build();
                    Connection stranger = stranger(bouncer)) {
                query(pool, "SELECT 1");
                query(stranger, "SELECT pg_advisory_lock_shared(7)");
                long before = relay.roundTrips();
                borrow(pool, borrows.get(kind));

                assertThat(query(pool, "SELECT current_user")).isEqualTo(role);
                // After the others the pool may have to ask what the modes are.
                if (kind.equals("CALL")) {
                    assertThat(relay.roundTrips() - before).as("round trips").isEqualTo(2);
                }
                assertThat(query(stranger, "SELECT pg_advisory_unlock_shared(7)"))
                        .as("the lock was held")
                        .isEqualTo("t");
            }
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"always", "conservative"})
    void levelIsGivenAlthoughTheDriverSetsSavepoints(String autosave) throws Exception {
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=1")) {
            stage.pools().url(bouncer.url()).property("autosave", autosave).onBoth(pool -> {
                execute(stage.observer, "DELETE FROM t");
                Borrows.transaction(pool, Connection.TRANSACTION_SERIALIZABLE, connection -> {
                    assertThat(query(connection, "SHOW transaction_isolation")).isEqualTo("serializable");
                    if (autosave.equals("always")) {
                        assertThatThrownBy(() -> query(connection, "SELECT 1 / 0"))
                                .hasMessageContaining("zero");
                    }
                    execute(connection, "INSERT INTO t VALUES (1)");
                });
                assertThat(stage.rows()).isOne();
            });
        }
    }

    @Test
    void levelOutlastsAnUnwrapInTheFirstTransaction() throws Exception {
        try (PgBouncer bouncer = PgBouncer.before(stage.database, "default_pool_size=1")) {
            stage.pools().url(bouncer.url()).onBoth(pool -> {
                Borrows.transaction(pool, Connection.TRANSACTION_SERIALIZABLE, connection -> {
                    query(connection, "SELECT 1");
                    connection.unwrap(PGConnection.class);
                    connection.commit();
                    assertThat(query(connection, "SHOW transaction_isolation")).isEqualTo("serializable");
                });
                assertThat(query(pool, "SHOW transaction_isolation")).isEqualTo("read committed");
            });
        }
    }
}
