package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Types;
import java.util.List;
import javax.sql.DataSource;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.statement.PreparedBatch;
import org.jdbi.v3.core.transaction.TransactionIsolationLevel;
import org.jdbi.v3.postgres.PostgresPlugin;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;

/** On PostgreSQL, JDBI's plugin unwraps the driver's connection for every handle. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class JdbiTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    private final JdbcFlavor flavor;

    JdbiTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private Jdbi jdbi(DataSource pool) {
        Jdbi jdbi = Jdbi.create(pool);
        return flavor.isPostgres() ? jdbi.installPlugin(new PostgresPlugin()) : jdbi;
    }

    @Test
    void batchesKeysAndTransactionsGiveTheSameRows() throws Exception {
        List<String> names = BothPools.result(flavor, (site, pool) -> {
            site.execute("CREATE TABLE person (id " + site.generatedKey() + ", name VARCHAR(20))");
            Jdbi jdbi = jdbi(pool);
            List<Integer> keys = jdbi.withHandle(handle -> {
                PreparedBatch batch = handle.prepareBatch("INSERT INTO person (name) VALUES (?)");
                return batch.add("Ann")
                        .add("Bob")
                        .executePreparedBatch("id")
                        .mapTo(Integer.class)
                        .list();
            });
            assertThat(keys).containsExactly(1, 2);
            jdbi.useTransaction(TransactionIsolationLevel.SERIALIZABLE, handle -> {
                handle.execute("UPDATE person SET name = 'Anne' WHERE id = 1");
                handle.savepoint("before_delete");
                handle.execute("DELETE FROM person");
                handle.rollbackToSavepoint("before_delete");
            });
            assertThatThrownBy(() -> jdbi.useTransaction(handle -> {
                        handle.execute("DELETE FROM person");
                        throw new IllegalStateException("undo");
                    }))
                    .hasMessage("undo");
            return jdbi.withHandle(handle -> handle.createQuery("SELECT name FROM person ORDER BY id")
                    .mapTo(String.class)
                    .list());
        });
        assertThat(names).containsExactly("Anne", "Bob");
    }

    @Test
    void callGivesItsOutParameter() throws Exception {
        int doubled = BothPools.result(flavor, (site, pool) -> {
            site.createTwice();
            return jdbi(pool)
                    .withHandle(handle -> handle.createCall(
                                    site.either("{call twice(:n, :doubled)}", "CALL twice(:n, :doubled)"))
                            .bind("n", 21)
                            .registerOutParameter("doubled", Types.INTEGER)
                            .invoke()
                            .getInt("doubled"));
        });
        assertThat(doubled).isEqualTo(42);
    }

    @Test
    void pluginCostsAtMostOneTripForEachHandle() throws Exception {
        try (Site site = new Site(flavor)) {
            Limit limit = site.either(Limit.SAME, Limit.ONE_MORE);
            assertAll(
                    () -> SHEET.assertWithin(limit, "JDBI query", site, Setup.PLAIN, pool -> {
                        Jdbi jdbi = jdbi(pool);
                        return turn -> jdbi.useHandle(handle -> assertThat(handle.select("SELECT 1 + ?", turn)
                                        .mapTo(Integer.class)
                                        .one())
                                .isEqualTo(turn + 1));
                    }),
                    () -> SHEET.assertWithin(limit, "JDBI transaction", site, Setup.PLAIN, pool -> {
                        Jdbi jdbi = jdbi(pool);
                        return turn -> jdbi.useTransaction(handle -> assertThat(handle.select("SELECT 1 + ?", turn)
                                        .mapTo(Integer.class)
                                        .one())
                                .isEqualTo(turn + 1));
                    }));
        }
    }
}
