package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.springframework.jdbc.core.JdbcTemplate;

/** Flyway takes locks, changes schemas and roles, and holds several connections at once. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class FlywayTest {
    private static final Setup SETUP = Setup.PLAIN.withSize(6);

    private final JdbcFlavor flavor;

    FlywayTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private static FluentConfiguration flyway(Site site, DataSource pool, int author) {
        return Flyway.configure()
                .dataSource(pool)
                .locations("classpath:dev/pulsepool/ordinary/migrations")
                .placeholders(Map.of(
                        "author", String.valueOf(author),
                        "loosen", site.either("SET unique_checks = 0", "SET statement_timeout = 0")));
    }

    private static int migrate(FluentConfiguration configuration) {
        return configuration.load().migrate().migrationsExecuted;
    }

    private static int count(DataSource pool, String table) {
        return new JdbcTemplate(pool).queryForObject("SELECT COUNT(*) FROM " + table, Integer.class);
    }

    @Test
    void versionedMigrationsRunOnceAndRepeatableOnesWhenTheyChange() throws Exception {
        assertThat(BothPools.<List<Integer>>result(
                        flavor,
                        SETUP,
                        (site, pool) -> List.of(
                                migrate(flyway(site, pool, 1)),
                                count(pool, "shelf"),
                                migrate(flyway(site, pool, 1)),
                                migrate(flyway(site, pool, 2)),
                                count(pool, "shelf"))))
                .containsExactly(3, 2, 0, 1, 1);
    }

    @Test
    void lockLetsOnlyOneOfTwoInstancesApplyEachMigration() throws Exception {
        List<Integer> counts = BothPools.result(flavor, SETUP, (site, pool) -> {
            // The lock does not cover the look at an empty schema.
            migrate(flyway(site, pool, 1).target("1").repeatableSqlMigrationPrefix("NONE"));
            // PostgreSQL's lock would otherwise end with its transaction, and never meet the pool.
            Map<String, String> sessionLock = Map.of("flyway.postgresql.transactional.lock", "false");
            Callable<Integer> instance = () -> migrate(flyway(site, pool, 1).configuration(sessionLock));
            ExecutorService threads = Executors.newFixedThreadPool(2);
            try {
                List<Future<Integer>> runs = threads.invokeAll(List.of(instance, instance));
                return List.of(runs.get(0).get() + runs.get(1).get(), count(pool, "book"));
            } finally {
                threads.shutdown();
            }
        });
        assertThat(counts).containsExactly(2, 3);
    }

    @Test
    void migrationsLandInTheirSchemaAndTheApplicationStaysInItsOwn() throws Exception {
        List<Integer> counts = BothPools.result(flavor, SETUP, (site, pool) -> {
            site.execute("CREATE TABLE shelf (id INT)");
            String ann = site.createSchema("ann");
            String bob = site.createSchema("bob");
            String shared = site.createSchema("shared");
            migrate(flyway(site, pool, 1).schemas(ann, shared));
            migrate(flyway(site, pool, 2).schemas(bob, shared));
            return List.of(count(pool, ann + ".shelf"), count(pool, bob + ".shelf"), count(pool, "shelf"));
        });
        assertThat(counts).containsExactly(2, 1, 0);
    }

    @Test
    void failedMigrationCanBeRepairedAndRunAgain() throws Exception {
        List<Integer> counts = BothPools.result(flavor, SETUP, (site, pool) -> {
            FluentConfiguration broken =
                    flyway(site, pool, 1).placeholders(Map.of("author", "1", "loosen", "DELETE FROM missing"));
            assertThatThrownBy(() -> migrate(broken))
                    .isInstanceOf(FlywayException.class)
                    .hasMessageContaining("missing");
            flyway(site, pool, 1).load().repair();
            return List.of(migrate(flyway(site, pool, 1)), count(pool, "book"));
        });
        assertThat(counts).containsExactly(2, 3);
    }
}
