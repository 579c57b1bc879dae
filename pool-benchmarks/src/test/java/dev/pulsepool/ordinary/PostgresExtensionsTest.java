package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.Statement;
import java.sql.Types;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.postgresql.PGConnection;
import org.springframework.jdbc.core.JdbcTemplate;

/** What applications reach through PostgreSQL's driver alone. */
@Tag("long")
class PostgresExtensionsTest {
    private static final JdbcFlavor FLAVOR = JdbcFlavor.POSTGRESQL;

    @Test
    void copyThroughUnwrapBelongsToTheBorrowersTransaction() throws Exception {
        List<Integer> rows = BothPools.result(FLAVOR, (site, pool) -> {
            site.execute("CREATE TABLE item (n INT)");
            for (int n = 1; n <= 3; n++) {
                try (Connection connection = pool.getConnection()) {
                    // Unwrapped first, so that the pool sees no call between the setter and the copy.
                    PGConnection driver = connection.unwrap(PGConnection.class);
                    connection.setAutoCommit(false);
                    driver.getCopyAPI().copyIn("COPY item FROM STDIN", new StringReader(n + "\n"));
                    if (n == 2) {
                        connection.rollback();
                    } else {
                        connection.commit();
                    }
                }
            }
            return new JdbcTemplate(pool).queryForList("SELECT n FROM item ORDER BY n", Integer.class);
        });
        assertThat(rows).containsExactly(1, 3);
    }

    @Test
    void listenerReceivesWhatAnotherBorrowerNotifies() throws Exception {
        String payload = BothPools.result(FLAVOR, Setup.PLAIN.withSize(2), (site, pool) -> {
            try (Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.execute("LISTEN news");
                new JdbcTemplate(pool).execute("NOTIFY news, 'hello'");
                return connection
                        .unwrap(PGConnection.class)
                        .getNotifications(60_000)[0]
                        .getParameter();
            }
        });
        assertThat(payload).isEqualTo("hello");
    }

    @Test
    void streamOfALargeObjectCanBeSniffedAndReadAgain() throws Exception {
        List<String> reads = BothPools.result(FLAVOR, (site, pool) -> {
            try (Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                connection.setAutoCommit(false);
                ResultSet rows = statement.executeQuery("SELECT lo_from_bytea(0, 'GIF89a and more')");
                rows.next();
                InputStream content = rows.getBlob(1).getBinaryStream();
                // The JDK marks, reads and resets.
                String type = URLConnection.guessContentTypeFromStream(content);
                return Arrays.asList(type, new String(content.readAllBytes(), StandardCharsets.UTF_8));
            }
        });
        assertThat(reads).containsExactly("image/gif", "GIF89a and more");
    }

    @Test
    void functionReturnsACursorOverAnArrayParameter() throws Exception {
        int sum = BothPools.result(FLAVOR, (site, pool) -> {
            site.execute("CREATE FUNCTION spread(numbers INT[]) RETURNS refcursor LANGUAGE plpgsql AS"
                    + " 'DECLARE c refcursor; BEGIN OPEN c FOR SELECT unnest(numbers); RETURN c; END'");
            try (Connection connection = pool.getConnection();
                    CallableStatement call = connection.prepareCall("{? = call spread(?)}")) {
                connection.setAutoCommit(false);
                call.registerOutParameter(1, Types.REF_CURSOR);
                call.setArray(2, connection.createArrayOf("int4", new Integer[] {1, 2, 3}));
                call.execute();
                int total = 0;
                for (ResultSet rows = (ResultSet) call.getObject(1); rows.next(); ) {
                    total += rows.getInt(1);
                }
                return total;
            }
        });
        assertThat(sum).isEqualTo(6);
    }
}
