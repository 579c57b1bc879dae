package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.fail;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Programs.Step;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.postgresql.PGConnection;

/**
 * Runs random programs on a pool of one and on new connections of the bare driver, and compares every step.
 *
 * <p>{@code -Dsessions.programs=1000} runs more of them, and {@code -Dsessions.seed=N} starts at another seed.
 */
@ParameterizedClass
@EachFlavor
class SameAsBareDriverTest {

    private static final int PROGRAMS = Integer.getInteger("sessions.programs", 25);
    private static final long FIRST_SEED = Long.getLong("sessions.seed", 1);
    private static final String SERVER_PREPARED = "&useServerPrepStmts=true&cachePrepStmts=true&prepareThreshold=1";

    private final JdbcFlavor flavor;
    private final boolean postgres;

    private TestDatabase database;
    private Connection observer;
    private String home;
    private String away;

    SameAsBareDriverTest(JdbcFlavor flavor) {
        this.flavor = flavor;
        this.postgres = flavor.isPostgres();
    }

    private record Outcome(String result, String committed) {}

    @Test
    void noProgramCanTellThePoolFromTheDriver() throws Exception {
        try (TestDatabase first = flavor.server().createDatabase();
                TestDatabase second = postgres ? null : Sessions.secondDatabase(first);
                Connection connection = first.connect(flavor)) {
            database = first;
            observer = connection;
            home = postgres ? "public" : first.name();
            away = postgres ? "away" : second.name();
            createTables();
            Programs programs = new Programs(postgres, home, away);
            for (long seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS; seed++) {
                compare(seed, programs);
            }
        }
    }

    private void createTables() throws SQLException {
        if (postgres) {
            execute(observer, "CREATE SCHEMA away");
        }
        for (String place : List.of(home, away)) {
            execute(observer, "CREATE TABLE " + place + ".t (id INT PRIMARY KEY, v VARCHAR(50))");
        }
        execute(observer, "CREATE TABLE lobs (b " + (postgres ? "OID" : "BLOB") + ")");
    }

    private void compare(long seed, Programs programs) throws SQLException {
        // Neighbouring seeds would give Random nearly the same first numbers.
        Random random = new Random(seed * 0x9E3779B97F4A7C15L);
        List<Step> program = programs.generate(random);
        boolean autoCommit = random.nextInt(4) != 0;
        boolean defer = random.nextInt(8) != 0;
        String reset = random.nextInt(8) != 0 ? "auto" : "always";
        String options = random.nextInt(4) != 0 ? "" : SERVER_PREPARED;
        String url = database.url(flavor) + options;

        List<Outcome> expected = run(program, () -> {
            Connection bare = DriverManager.getConnection(url, database.user(), database.password());
            warmUp(bare);
            if (!autoCommit) {
                bare.setAutoCommit(false);
            }
            return bare;
        });
        List<Outcome> actual;
        try (PulseDataSource pool = poolOn(database, flavor)
                .url(url)
                .sessionReset(reset)
                .maxSize(1)
                .heartbeatEnabled(false)
                .autoCommit(autoCommit)
                .sessionDefer(defer)
                .build()) {
            try (Connection first = pool.getConnection()) {
                warmUp(first);
            }
            actual = run(program, pool::getConnection);
        }

        StringBuilder listing = new StringBuilder();
        for (int i = 0; i < expected.size(); i++) {
            String name = i < program.size() ? program.get(i).name() : "close";
            listing.append("\n  ")
                    .append(name)
                    .append(" -> ")
                    .append(expected.get(i).result());
            if (!expected.get(i).equals(actual.get(i))) {
                fail(
                        "%s differs with -Dsessions.seed=%d (auto-commit %s, session.defer %s, session.reset %s%s):%s%ndriver: %s%npool:   %s",
                        flavor, seed, autoCommit, defer, reset, options, listing, expected.get(i), actual.get(i));
            }
        }
    }

    /**
     * PostgreSQL's driver runs a query for the first of each of these calls on a connection. That begins a transaction
     * or fails in one, and later calls do not; a large object's own BEGIN even ignores setReadOnly.
     */
    private void warmUp(Connection connection) throws SQLException {
        if (postgres) {
            connection.getCatalog();
            connection.unwrap(PGConnection.class).getLargeObjectAPI();
        }
    }

    private List<Outcome> run(List<Step> program, Borrower.Source source) throws SQLException {
        restoreRows();
        List<Outcome> outcomes = new ArrayList<>();
        try (Borrower borrower = new Borrower(source, Sessions.driversType(flavor))) {
            for (Step step : program) {
                String result;
                try {
                    result = String.valueOf(step.action().run(borrower, 100 + outcomes.size()));
                } catch (SQLException e) {
                    result = "error " + e.getSQLState() + " " + e.getErrorCode();
                }
                outcomes.add(new Outcome(result, committed()));
            }
        }
        outcomes.add(new Outcome("done", committed()));
        return outcomes;
    }

    private void restoreRows() throws SQLException {
        observer.setAutoCommit(false);
        for (String place : List.of(home, away)) {
            execute(observer, "DELETE FROM " + place + ".t", "INSERT INTO " + place + ".t VALUES (1, 'first')");
        }
        if (postgres) {
            execute(observer, "SELECT lo_unlink(oid) FROM pg_largeobject_metadata");
        }
        String blob = postgres ? "lo_from_bytea(0, 'first')" : "'first'";
        execute(observer, "DELETE FROM lobs", "INSERT INTO lobs VALUES (" + blob + ")");
        observer.setAutoCommit(true);
    }

    private String committed() throws SQLException {
        String rows = postgres ? "string_agg(id || v, ',' ORDER BY id)" : "GROUP_CONCAT(id, v ORDER BY id)";
        String blobs = postgres
                ? "(SELECT lo_get(b) FROM lobs), (SELECT COUNT(*) FROM pg_largeobject_metadata)"
                : "(SELECT HEX(b) FROM lobs)";
        return query(
                observer,
                "SELECT CONCAT_WS(' | ', (SELECT %s FROM %s.t), (SELECT %s FROM %s.t), %s)"
                        .formatted(rows, home, rows, away, blobs));
    }
}
