package dev.pulsepool.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Intent;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;

/** Whatever generated or damaged SQL leaves in a real session, the scan has foreseen. */
@Tag("long")
class ScanOnServersTest {
    /** An expression that shows a part of the session, and the effect or the variable that accounts for a change. */
    private record Probe(String expression, int kinds, String variable) {
        static Probe of(String expression, String variable) {
            return new Probe(expression, Effects.STATE, variable);
        }

        static Probe of(String expression, int kinds) {
            return new Probe(expression, kinds, "");
        }

        static Probe setting(String name) {
            return of("COALESCE(current_setting('" + name + "', true), '')", name);
        }
    }

    private static final List<Probe> MYSQL = List.of(
            Probe.of("@a", "@a"),
            Probe.of("@b", "@b"),
            Probe.of("@z", "@z"),
            Probe.of("@@time_zone", "time_zone"),
            Probe.of("@@autocommit", Effects.MODES),
            Probe.of("DATABASE()", Effects.DATABASE),
            Probe.of("RELEASE_ALL_LOCKS()", Effects.LOCK));

    private static final List<Probe> POSTGRES = List.of(
            Probe.setting("app.a"),
            Probe.setting("app.b"),
            Probe.setting("app.c"),
            Probe.setting("local.a"),
            Probe.setting("transaction.a"),
            Probe.setting("timezone"),
            Probe.setting("work_mem"),
            Probe.of(
                    "(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())",
                    Effects.LOCK),
            Probe.of("(SELECT count(*) FROM pg_prepared_statements WHERE from_sql)", Effects.STATE),
            Probe.of("(SELECT count(*) FROM pg_listening_channels())", Effects.STATE),
            Probe.of("to_regclass('pg_temp.tmp') IS NULL", Effects.TEMPORARY_TABLE));

    @ParameterizedTest
    @EachFlavor
    void scanForeseesWhatTheSessionShows(JdbcFlavor flavor) throws SQLException {
        AtomicInteger accepted = new AtomicInteger();
        Set<Probe> changed = new HashSet<>();
        List<Probe> probes = flavor.isPostgres() ? POSTGRES : MYSQL;
        Syntax syntax = flavor.isPostgres() ? Syntax.STANDARD : Syntax.MYSQL;
        String url = flavor.isPostgres() ? "&prepareThreshold=0" : "&allowMultiQueries=true";
        try (TestDatabase database = flavor.server().createDatabase();
                Connection connection =
                        DriverManager.getConnection(database.url(flavor) + url, database.user(), database.password());
                Statement statement = connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute("CREATE "
                    + (flavor.isPostgres() ? "UNLOGGED TABLE t (v TEXT)" : "TABLE t (v VARCHAR(500)) ENGINE = MEMORY"));
            String reset = flavor.isPostgres()
                    ? "ROLLBACK; DEALLOCATE ALL; UNLISTEN *; RESET ALL; DISCARD TEMP; SELECT pg_advisory_unlock_all();"
                            + " DROP TABLE IF EXISTS made; DELETE FROM t; INSERT INTO t VALUES ('')"
                    : "ROLLBACK; USE " + database.name()
                            + "; SET @a = NULL, @b = NULL, @z = NULL, time_zone = DEFAULT, autocommit = 1;"
                            + " DO RELEASE_ALL_LOCKS(); DELETE FROM t; INSERT INTO t VALUES ('')";
            String data = flavor.isPostgres()
                    ? "(SELECT string_agg(v, ',') || (to_regclass('made') IS NULL) FROM t)"
                    : "(SELECT GROUP_CONCAT(v) FROM " + database.name() + ".t)";
            String look = "SELECT "
                    + String.join(", ", probes.stream().map(Probe::expression).toList()) + ", " + data;
            run(statement, reset);
            List<String> clean = row(statement, look);

            int rounds = Fuzz.repeat(150, round -> {
                Script script = new Script(round, syntax);
                String sql = round.given(
                        round.oneIn(3)
                                ? round.damage(script.wild(), Script.PIECES)
                                : round.oneIn(2) ? script.wild() : script.versioned());
                // A text that fails may have done part of its work, which counts as well.
                accepted.addAndGet(run(statement, sql) ? 1 : 0);
                run(statement, "COMMIT");
                Effects found = SqlFuzzTest.scan(sql, syntax);

                List<String> now = row(statement, look);
                for (int i = 0; i < probes.size(); i++) {
                    Probe probe = probes.get(i);
                    if (!now.get(i).equals(clean.get(i))) {
                        changed.add(probe);
                        assertThat(found.hasAny(probe.kinds() | Effects.UNKNOWN)
                                        || found.variables().contains(probe.variable()))
                                .as("foresaw the change of %s", probe.expression())
                                .isTrue();
                    }
                }
                if (!now.get(probes.size()).equals(clean.get(probes.size()))) {
                    assertThat(Intent.of(sql, syntax).isPlainQuery())
                            .as("took a write for a query")
                            .isFalse();
                }
                if (!flavor.isPostgres() && run(statement, "DROP TEMPORARY TABLE " + database.name() + ".tmp")) {
                    assertThat(found.hasAny(Effects.TEMPORARY_TABLE | Effects.UNKNOWN))
                            .as("foresaw the table")
                            .isTrue();
                }
                assertThat(run(statement, reset)).isTrue();
            });

            assertThat(accepted.get()).isGreaterThan(rounds / 2);
            assertThat(changed).hasSizeGreaterThan(probes.size() / 2);
        }
    }

    private static boolean run(Statement statement, String sql) {
        try {
            boolean rows = statement.execute(sql);
            while (rows || statement.getUpdateCount() >= 0) {
                rows = statement.getMoreResults();
            }
            return true;
        } catch (SQLException refused) {
            return false;
        }
    }

    private static List<String> row(Statement statement, String sql) throws SQLException {
        List<String> values = new ArrayList<>();
        try (ResultSet row = statement.executeQuery(sql)) {
            row.next();
            for (int column = 1; column <= row.getMetaData().getColumnCount(); column++) {
                values.add(String.valueOf(row.getString(column)));
            }
        }
        return values;
    }
}
