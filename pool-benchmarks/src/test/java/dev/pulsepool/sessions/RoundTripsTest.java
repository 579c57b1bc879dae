package dev.pulsepool.sessions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.transaction.TransactionDefinition.ISOLATION_READ_UNCOMMITTED;
import static org.springframework.transaction.TransactionDefinition.ISOLATION_SERIALIZABLE;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import jakarta.persistence.EntityManager;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Round trips on the wire for each unit of Spring's work, on a pool of one that is otherwise at its defaults. */
@ParameterizedClass
@EachFlavor
class RoundTripsTest {

    private static final int ROUNDS = 5;
    private static final int MIX_LENGTH = 200;
    private static final String UPDATE = "UPDATE counter SET hits = hits + 1 WHERE id = 0";

    private final JdbcFlavor flavor;
    private TestDatabase database;
    private FaultRelay relay;
    private PulseDataSource pool;
    private JdbcTemplate jdbc;

    RoundTripsTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @BeforeEach
    void startPool() {
        database = flavor.server().createDatabase();
        relay = FaultRelay.to(flavor.server());
        pool = PulseDataSource.builder()
                .url(database.url(flavor, relay))
                .username(database.user())
                .password(database.password())
                .maxSize(1)
                .build();
        jdbc = new JdbcTemplate(pool);
        jdbc.execute("CREATE TABLE counter (id INT PRIMARY KEY, hits INT)");
        jdbc.update("INSERT INTO counter VALUES (0, 0)");
    }

    @AfterEach
    void closePool() {
        if (pool != null) {
            pool.close();
            relay.close();
            database.close();
        }
    }

    /** The trips of work that is repeated. A beat or a check can only add to them, so the least of several counts. */
    private long trips(Runnable work) {
        work.run();
        long least = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            relay.resetCounts();
            work.run();
            least = Math.min(least, tripsOfBusiestConnection());
        }
        return least;
    }

    private long tripsOfBusiestConnection() {
        return relay.roundTripsPerConnection().stream().max(Long::compare).orElseThrow();
    }

    private static Runnable transaction(PlatformTransactionManager manager, boolean readOnly, Runnable work) {
        TransactionTemplate template = new TransactionTemplate(manager);
        template.setReadOnly(readOnly);
        return () -> template.executeWithoutResult(status -> work.run());
    }

    private static Runnable isolated(PlatformTransactionManager manager, int level, Runnable work) {
        TransactionTemplate template = new TransactionTemplate(manager);
        template.setIsolationLevel(level);
        return () -> template.executeWithoutResult(status -> work.run());
    }

    private void assertFewTrips(PlatformTransactionManager manager, Runnable query, Runnable write) {
        Runnable writing = transaction(manager, false, write);
        Runnable reading = transaction(manager, true, query);
        assertThat(trips(query)).as("query").isEqualTo(1);
        assertThat(trips(writing)).as("write").isEqualTo(2);
        assertThat(trips(reading)).as("read-only").isEqualTo(2);
        assertThat(trips(isolated(manager, ISOLATION_SERIALIZABLE, write)))
                .as("isolation")
                .isEqualTo(2);
        for (Runnable empty : List.of(
                transaction(manager, false, () -> {}),
                transaction(manager, true, () -> {}),
                isolated(manager, ISOLATION_READ_UNCOMMITTED, () -> {}))) {
            assertThat(trips(empty)).as("empty").isZero();
        }

        Random random = new Random(1);
        relay.resetCounts();
        for (int i = 0; i < MIX_LENGTH; i++) {
            int draw = random.nextInt(100);
            (draw < 20 ? query : draw < 50 ? writing : reading).run();
        }
        assertThat(tripsOfBusiestConnection() / (double) MIX_LENGTH).as("mix").isBetween(1.5, 2.75);
    }

    @Test
    void jdbcTemplatePaysOnlyForStatementsAndCommits() {
        assertFewTrips(
                new JdbcTransactionManager(pool),
                () -> jdbc.queryForObject("SELECT hits FROM counter WHERE id = ?", Integer.class, 0),
                () -> jdbc.update("UPDATE counter SET hits = hits + 1 WHERE id = ?", 0));
    }

    @Test
    void hibernatePaysOnlyForStatementsAndCommits() {
        LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(pool);
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(Counter.class.getName()));
        if (flavor == JdbcFlavor.CONNECTOR_J) {
            // Hibernate cannot detect it: Connector/J's query for keywords fails on MariaDB.
            factory.getJpaPropertyMap().put("hibernate.dialect", "org.hibernate.dialect.MariaDBDialect");
        }
        factory.afterPropertiesSet();
        try {
            EntityManager entities = SharedEntityManagerCreator.createSharedEntityManager(factory.getObject());
            AtomicInteger ids = new AtomicInteger();
            assertFewTrips(
                    new JpaTransactionManager(factory.getObject()),
                    () -> entities.find(Counter.class, 0),
                    () -> entities.persist(new Counter(ids.incrementAndGet())));
            assertThat(jdbc.queryForObject("SELECT COUNT(*) FROM counter WHERE id > 0", Integer.class))
                    .isEqualTo(ids.get());
        } finally {
            factory.destroy();
        }
    }

    @Test
    void executeAndBatchesPayNoHiddenTrip() {
        PlatformTransactionManager manager = new JdbcTransactionManager(pool);
        List<Object[]> oneRow = List.<Object[]>of(new Object[] {0});
        for (Runnable write : List.<Runnable>of(
                () -> jdbc.execute(UPDATE),
                () -> jdbc.batchUpdate(UPDATE),
                () -> jdbc.batchUpdate("UPDATE counter SET hits = hits + 1 WHERE id = ?", oneRow))) {
            assertThat(trips(write)).isEqualTo(1);
            assertThat(trips(transaction(manager, false, write))).isEqualTo(2);
        }
    }

    @Test
    void writeOutsideATransactionCommitsAfterOneInside() throws Exception {
        transaction(new JdbcTransactionManager(pool), false, () -> jdbc.update(UPDATE))
                .run();
        jdbc.update(UPDATE);

        try (Connection other = database.connect(flavor);
                Statement statement = other.createStatement();
                ResultSet rows = statement.executeQuery("SELECT hits FROM counter")) {
            rows.next();
            assertThat(rows.getInt(1)).isEqualTo(2);
        }
    }

    @Test
    void serverEnforcesEachTransactionsIsolation() throws Exception {
        PlatformTransactionManager manager = new JdbcTransactionManager(pool);
        try (Connection other = database.connect(flavor)) {
            for (int round = 0; round < 2; round++) {
                isolated(manager, Connection.TRANSACTION_READ_COMMITTED, () -> assertSees(other, 1))
                        .run();
                isolated(manager, Connection.TRANSACTION_REPEATABLE_READ, () -> assertSees(other, 0))
                        .run();
            }
        }
    }

    private void assertSees(Connection other, int increase) {
        int before = jdbc.queryForObject("SELECT hits FROM counter", Integer.class);
        try (Statement statement = other.createStatement()) {
            statement.executeUpdate(UPDATE);
        } catch (SQLException e) {
            throw new AssertionError(e);
        }
        assertThat(jdbc.queryForObject("SELECT hits FROM counter", Integer.class))
                .isEqualTo(before + increase);
    }
}
