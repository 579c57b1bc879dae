package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.poolOn;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.testkit.JdbcFlavor.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PostgresSessionTest {

    @Test
    void transactionThatTheDriverBeganForAStreamEndsWithTheBorrow() throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase();
                PulseDataSource pool = poolOn(database, POSTGRESQL).maxSize(1).build()) {
            for (boolean closesStatement : new boolean[] {true, false}) {
                try (Connection connection = pool.getConnection()) {
                    connection.setAutoCommit(false);
                    PreparedStatement statement = connection.prepareStatement("SELECT ?");
                    connection.commit();
                    statement.setBlob(1, new ByteArrayInputStream(new byte[1]));
                    if (closesStatement) {
                        statement.close();
                    }
                }
                assertThat(query(pool, "SELECT COUNT(*) FROM pg_largeobject_metadata"))
                        .isEqualTo("0");
            }
        }
    }

    @Test
    void largeObjectKeptPastItsBorrowCannotWriteInTheNextBorrowersTransaction() throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase();
                PulseDataSource pool = poolOn(database, POSTGRESQL)
                        .maxSize(1)
                        .autoCommit(false)
                        .build()) {
            Blob kept;
            OutputStream keptStream;
            try (Connection first = pool.getConnection();
                    PreparedStatement select = first.prepareStatement("SELECT lo_from_bytea(4711, 'old')");
                    ResultSet row = select.executeQuery()) {
                row.next();
                kept = row.getBlob(1);
                assertThat(kept.getBinaryStream()).hasContent("old");
                keptStream = kept.setBinaryStream(1);
                first.commit();
            }
            try (Connection next = pool.getConnection()) {
                query(next, "SELECT 1");

                assertThatThrownBy(() -> kept.setBytes(1, new byte[] {'n'})).hasMessageContaining("closed");
                assertThatThrownBy(() -> keptStream.write('n')).hasMessageContaining("closed");
                kept.free();

                assertThat(query(next, "SELECT convert_from(lo_get(4711), 'UTF8')"))
                        .isEqualTo("old");
            }
        }
    }

    @Test
    void metadataReadAfterTheCommitDoesNotTrapTheNextBorrower() throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase();
                PulseDataSource pool = poolOn(database, POSTGRESQL).maxSize(1).build()) {
            execute(pool, "CREATE TABLE t (v INT)");
            try (Connection connection = pool.getConnection()) {
                connection.setAutoCommit(false);
                connection.setReadOnly(true);
                ResultSetMetaData columns;
                try (PreparedStatement select = connection.prepareStatement("SELECT v FROM t")) {
                    columns = select.executeQuery().getMetaData();
                }
                connection.commit();
                columns.isNullable(1);
            }
            execute(pool, "INSERT INTO t VALUES (1)");
            assertThat(query(pool, "SELECT v FROM t")).isEqualTo("1");
        }
    }

    @Test
    void transactionThatMetadataBeganEndsWithTheBorrow() throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase();
                PulseDataSource pool = poolOn(database, POSTGRESQL)
                        .maxSize(1)
                        .heartbeatEnabled(false)
                        .autoCommit(false)
                        .build();
                Connection other = database.connect(POSTGRESQL)) {
            for (String table : List.of("of_result", "of_statement")) {
                execute(other, "CREATE TABLE " + table + " (v INT)");
                try (Connection connection = pool.getConnection()) {
                    ResultSetMetaData columns;
                    try (PreparedStatement select = connection.prepareStatement("SELECT v FROM " + table)) {
                        columns = table.equals("of_result")
                                ? select.executeQuery().getMetaData()
                                : select.getMetaData();
                    }
                    connection.commit();
                    columns.isNullable(1);
                }
                String open = "SELECT COUNT(*) FROM pg_stat_activity"
                        + " WHERE datname = current_database() AND state = 'idle in transaction'";
                assertThat(query(other, open)).as(table).isEqualTo("0");
            }
        }
    }

    @Test
    void anotherIdentityEndsWithTheBorrow() throws Exception {
        try (TestDatabase database = POSTGRESQL.server().createDatabase()) {
            database.server().execute("ALTER ROLE " + database.user() + " SUPERUSER");
            try (PulseDataSource pool = poolOn(database, POSTGRESQL).maxSize(1).build()) {
                String id = Sessions.id(pool, POSTGRESQL);
                Map<String, String> fresh = Sessions.state(pool, POSTGRESQL);
                for (String sql : List.of(
                        "set Session Authorization pg_monitor",
                        "SELECT set_config('session_authorization', 'pg_monitor', false)",
                        "SELECT pg_catalog.set_config('role', 'pg_monitor', false)")) {
                    try (Connection connection = pool.getConnection()) {
                        execute(connection, sql);
                        assertThat(query(connection, "SELECT current_user")).isEqualTo("pg_monitor");
                    }
                    assertThat(Sessions.state(pool, POSTGRESQL)).as(sql).isEqualTo(fresh);
                }
                try (Connection connection = pool.getConnectionFor(null, Map.of("role", "pg_monitor"))) {
                    assertThat(query(connection, "SELECT current_user")).isEqualTo("pg_monitor");
                }
                assertThat(Sessions.state(pool, POSTGRESQL)).isEqualTo(fresh);
                assertThat(Sessions.id(pool, POSTGRESQL)).isEqualTo(id);
            }
        }
    }

    @Test
    void resetRepeatsTheFunctionsOfAScriptInOneStringAndNoneOfItsWrites() throws Exception {
        List<String> scripts = List.of(
                "INSERT INTO t VALUES (1); INSERT INTO t VALUES (2); SELECT greet()",
                "LISTEN mine; SET app.who = 'app'; INSERT INTO t VALUES (1), (2)",
                "SELECT greet(); -- audit\n INSERT INTO t VALUES (length('a;b')), (2)",
                "SET work_mem = '7MB'; SELECT greet(); WITH two (v) AS (VALUES (1), (2)) INSERT INTO t TABLE two");
        try (Stage stage = Stage.on(JdbcFlavor.POSTGRESQL)) {
            execute(
                    stage.observer,
                    "CREATE FUNCTION greet() RETURNS TEXT LANGUAGE sql AS $$ SELECT set_config('app.who', 'app', false) $$");
            Cases.each(scripts, script -> {
                execute(stage.observer, "DELETE FROM t");
                try (PulseDataSource pool = stage.poolOfOne().initSql(script).build()) {
                    execute(pool, "LISTEN news");
                    assertThat(query(pool, "SHOW app.who")).isEqualTo("app");
                    assertThat(stage.rows()).isEqualTo(2);
                }
            });
        }
    }
}
