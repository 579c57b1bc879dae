package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.dao.DataAccessException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.DuplicateKeyException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.SimpleJdbcCall;
import org.springframework.jdbc.core.simple.SimpleJdbcInsert;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.jdbc.support.incrementer.DataFieldMaxValueIncrementer;
import org.springframework.jdbc.support.incrementer.MySQLMaxValueIncrementer;
import org.springframework.jdbc.support.incrementer.PostgresSequenceMaxValueIncrementer;
import org.springframework.jdbc.support.rowset.SqlRowSet;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** Spring's JDBC helpers and transactions. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class SpringJdbcTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    private static final String INSERT = "INSERT INTO item (id) VALUES (?)";

    private final JdbcFlavor flavor;

    SpringJdbcTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private static JdbcTemplate items(Site site, DataSource pool) throws SQLException {
        site.execute("CREATE TABLE item (id " + site.generatedKey() + ", name VARCHAR(20))");
        return new JdbcTemplate(pool);
    }

    private static List<Integer> ids(JdbcTemplate jdbc) {
        return jdbc.queryForList("SELECT id FROM item ORDER BY id", Integer.class);
    }

    private static TransactionTemplate transaction(DataSource pool, int propagation) {
        TransactionTemplate template = new TransactionTemplate(new JdbcTransactionManager(pool));
        template.setPropagationBehavior(propagation);
        return template;
    }

    @Test
    void insertsLearnTheirKeysAndRowsOutliveTheBorrow() throws Exception {
        List<Integer> keys = BothPools.result(flavor, (site, pool) -> {
            JdbcTemplate jdbc = items(site, pool);
            Number first = new SimpleJdbcInsert(jdbc)
                    .withCatalogName(site.either(site.database().name(), null))
                    .withTableName("item")
                    .usingGeneratedKeyColumns("id")
                    .executeAndReturnKey(Map.of("name", "first"));
            jdbc.update("INSERT INTO item (name) VALUES ('second')");
            // Unsound, since it is another borrow, but common.
            String lastId = site.either("SELECT LAST_INSERT_ID()", "SELECT lastval()");
            boolean refused = Pool.HOLDS_BY_TRANSACTION && pool instanceof PulseDataSource;
            if (refused) {
                assertThatThrownBy(() -> jdbc.queryForObject(lastId, Integer.class))
                        .hasMessageContaining("hold=");
            }
            int second = jdbc.queryForObject(refused ? "SELECT MAX(id) FROM item" : lastId, Integer.class);
            jdbc.batchUpdate(INSERT, List.of(new Object[] {3}, new Object[] {4}));
            SqlRowSet rows = jdbc.queryForRowSet("SELECT MAX(id) AS highest FROM item");
            rows.next();
            return List.of(first.intValue(), second, rows.getInt("highest"));
        });
        assertThat(keys).containsExactly(1, 2, 4);
    }

    @Test
    void eachPropagationKeepsWhatItShould() throws Exception {
        List<Integer> ids = BothPools.result(flavor, Setup.PLAIN.withSize(2), (site, pool) -> {
            JdbcTemplate jdbc = items(site, pool);
            TransactionTemplate required = transaction(pool, TransactionDefinition.PROPAGATION_REQUIRED);
            TransactionTemplate nested = transaction(pool, TransactionDefinition.PROPAGATION_NESTED);
            required.executeWithoutResult(outer -> {
                // First in its transaction, so that the savepoint comes before any statement.
                nested.executeWithoutResult(inner -> {
                    jdbc.update(INSERT, 1);
                    inner.setRollbackOnly();
                });
                jdbc.update(INSERT, 2);
                assertThatThrownBy(() -> nested.executeWithoutResult(inner -> jdbc.update(INSERT, 2)))
                        .isInstanceOf(DuplicateKeyException.class);
                nested.executeWithoutResult(inner -> jdbc.update(INSERT, 3));
            });
            required.executeWithoutResult(outer -> {
                jdbc.update(INSERT, 4);
                transaction(pool, TransactionDefinition.PROPAGATION_REQUIRES_NEW)
                        .executeWithoutResult(inner -> jdbc.update(INSERT, 5));
                transaction(pool, TransactionDefinition.PROPAGATION_NOT_SUPPORTED)
                        .executeWithoutResult(inner -> jdbc.update(INSERT, 6));
                outer.setRollbackOnly();
            });
            return ids(jdbc);
        });
        assertThat(ids).containsExactly(2, 3, 5, 6);
    }

    @Test
    void readOnlyTransactionRefusesWritesAndTheNextOneTakesThem() throws Exception {
        List<Integer> ids = BothPools.result(flavor, (site, pool) -> {
            DataSource lazy = new LazyConnectionDataSourceProxy(pool);
            JdbcTemplate jdbc = items(site, lazy);
            JdbcTransactionManager manager = new JdbcTransactionManager(lazy);
            // Connector/J refuses the statement for this on a read-only connection.
            manager.setEnforceReadOnly(!site.usesConnectorJ());
            TransactionTemplate reading = new TransactionTemplate(manager);
            reading.setReadOnly(true);
            reading.setIsolationLevel(TransactionDefinition.ISOLATION_SERIALIZABLE);
            reading.setTimeout(600);
            assertThatThrownBy(() -> reading.executeWithoutResult(status -> jdbc.update(INSERT, 1)))
                    .isInstanceOf(DataAccessException.class);
            new TransactionTemplate(manager).executeWithoutResult(status -> jdbc.update(INSERT, 2));
            reading.executeWithoutResult(status -> assertThat(ids(jdbc)).containsExactly(2));
            jdbc.update(INSERT, 3);
            return ids(jdbc);
        });
        assertThat(ids).containsExactly(2, 3);
    }

    @Test
    void streamThatIsLeftEarlyFreesItsConnection() throws Exception {
        List<Integer> ids = BothPools.result(flavor, (site, pool) -> {
            JdbcTemplate jdbc = items(site, pool);
            jdbc.batchUpdate(
                    INSERT,
                    IntStream.range(1, 50).mapToObj(id -> new Object[] {id}).toList());
            JdbcTemplate streaming = new JdbcTemplate(pool);
            // Connector/J streams for this value alone.
            streaming.setFetchSize(site.usesConnectorJ() ? Integer.MIN_VALUE : 5);
            List<Integer> seen = new ArrayList<>();
            try (Stream<Integer> rows =
                    streaming.queryForStream("SELECT id FROM item ORDER BY id", (row, index) -> row.getInt(1))) {
                rows.limit(2).forEach(seen::add);
            }
            seen.add(ids(jdbc).size());
            return seen;
        });
        assertThat(ids).containsExactly(1, 2, 49);
    }

    @Test
    void dumpLoadsWithTheSettingsThatItMakes() throws Exception {
        String mysql = """
                SET @OLD_CHECKS = @@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS = 0;
                SET @OLD_ZONE = @@TIME_ZONE;
                SET TIME_ZONE = '+00:00';
                SET NAMES utf8mb4;
                LOCK TABLES part WRITE;
                INSERT INTO part VALUES (1);
                UNLOCK TABLES;
                INSERT INTO item (id) VALUES (1);
                SET TIME_ZONE = @OLD_ZONE;
                SET FOREIGN_KEY_CHECKS = @OLD_CHECKS;
                """;
        String postgres = """
                SET client_encoding = 'UTF8';
                SET standard_conforming_strings = on;
                SELECT pg_catalog.set_config('search_path', '', false);
                INSERT INTO public.item (id) VALUES (1);
                INSERT INTO public.part VALUES (1);
                RESET search_path;
                """;
        List<Integer> ids = BothPools.result(flavor, (site, pool) -> {
            JdbcTemplate jdbc = items(site, pool);
            site.execute("CREATE TABLE part (item_id INT, FOREIGN KEY (item_id) REFERENCES item (id))");
            byte[] dump = site.either(mysql, postgres).getBytes(StandardCharsets.UTF_8);
            new ResourceDatabasePopulator(new ByteArrayResource(dump)).execute(pool);
            assertThatThrownBy(() -> jdbc.update("INSERT INTO part VALUES (2)"))
                    .isInstanceOf(DataIntegrityViolationException.class);
            return ids(jdbc);
        });
        assertThat(ids).containsExactly(1);
    }

    @Test
    void incrementerCountsOn() throws Exception {
        List<Integer> values = BothPools.result(flavor, (site, pool) -> {
            site.execute(site.either("CREATE TABLE ticket AS SELECT 0 AS latest", "CREATE SEQUENCE ticket"));
            DataFieldMaxValueIncrementer tickets = site.either(
                    new MySQLMaxValueIncrementer(pool, "ticket", "latest"),
                    new PostgresSequenceMaxValueIncrementer(pool, "ticket"));
            return List.of(tickets.nextIntValue(), tickets.nextIntValue());
        });
        assertThat(values).containsExactly(1, 2);
    }

    @Test
    void simpleJdbcCallCostsNoMoreThanACall() throws Exception {
        try (Site site = new Site(flavor)) {
            site.createTwice();
            Setup setup = site.forCalls();
            WireMeter.Workload calls = pool -> {
                SimpleJdbcCall call = new SimpleJdbcCall(pool)
                        .withCatalogName(site.either(site.database().name(), null))
                        .withProcedureName("twice");
                return turn -> assertThat(call.execute(Map.of("n", turn))).containsEntry("doubled", 2 * turn);
            };
            // Under hold=transaction the session first forgets other borrowers' ids, as the procedure may ask for one.
            Limit trusted = Pool.HOLDS_BY_TRANSACTION ? Limit.ONE_MORE : Limit.SAME;
            assertAll(
                    () -> SHEET.assertWithin(Limit.TWO_MORE, "`SimpleJdbcCall`", site, setup, calls),
                    () -> SHEET.assertWithin(
                            trusted,
                            "`SimpleJdbcCall` with `session.trust-calls=true`",
                            site,
                            setup.with("session.trust-calls", true),
                            calls));
        }
    }
}
