package dev.pulsepool.spring.xa;

import static dev.pulsepool.spring.xa.Logs.recordsIn;
import static dev.pulsepool.spring.xa.Logs.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.xa.Coordinator;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.Transaction;
import jakarta.transaction.TransactionManager;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.ClassPathResource;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionTemplate;

/** An application on MySQL and PostgreSQL. */
@Tag("long")
class OnServersTest {

    private static Servers servers;

    @TempDir
    Path log;

    @BeforeAll
    static void launch() {
        servers = new Servers();
    }

    @AfterAll
    static void stop() {
        if (servers != null) {
            servers.close();
        }
    }

    @AfterEach
    void empty() {
        assertThat(servers.preparedBranches()).isZero();
        servers.onBoth("DELETE FROM entry");
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class JpaApp {}

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(
            excludeName = {
                "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
                "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration"
            })
    static class JdbcApp {}

    static class Work {

        @Transactional
        public void inTransaction(Runnable work) {
            work.run();
        }

        @Transactional(propagation = Propagation.REQUIRES_NEW)
        public void inNewTransaction(Runnable work) {
            work.run();
        }

        @Transactional(timeout = 1)
        public void withinOneSecond(Runnable work) {
            work.run();
        }
    }

    private ApplicationContextRunner app(Class<?> configuration) {
        return new ApplicationContextRunner()
                .withUserConfiguration(configuration, Work.class)
                .withPropertyValues("pool.xa.enabled=true", "pool.xa.node-name=shop-1", "pool.xa.log-dir=" + log)
                .withPropertyValues("pool.primary=orders", "spring.data.jpa.repositories.enabled=false")
                .withPropertyValues(servers.properties("orders", servers.orders))
                .withPropertyValues(servers.properties("ledger", servers.ledger));
    }

    private ApplicationContextRunner app() {
        return app(JdbcApp.class);
    }

    @Test
    void aTransactionSpansJpaAndJdbcTemplate() {
        app(JpaApp.class).run(context -> {
            Work work = context.getBean(Work.class);
            EntityManager entities =
                    SharedEntityManagerCreator.createSharedEntityManager(context.getBean(EntityManagerFactory.class));
            // Hibernate does its first work on "orders" only when the commit has begun.
            work.inTransaction(() -> {
                entities.persist(new Entry(1));
                insert(context, "ledger", 1);
            });
            assertThatThrownBy(() -> work.inTransaction(() -> {
                        entities.persist(new Entry(1));
                        insert(context, "ledger", 2);
                    }))
                    .hasStackTraceContaining("Duplicate entry");
            assertThatThrownBy(() -> work.inTransaction(() -> {
                        entities.persist(new Entry(3));
                        entities.flush();
                        insert(context, "ledger", 1);
                    }))
                    .isInstanceOf(DataAccessException.class);

            assertEntries(List.of(1), List.of(1));
            assertThat(recordsIn(log)).isEmpty();
        });
    }

    @Test
    void aNewTransactionOutlastsTheRollbackOfTheOneAroundIt() {
        app().run(context -> {
            Work work = context.getBean(Work.class);
            assertThatThrownBy(() -> work.inTransaction(() -> {
                        insertInBoth(context, 1);
                        work.inNewTransaction(() -> insertInBoth(context, 2));
                        insertInBoth(context, 3);
                        throw new IllegalStateException("undo");
                    }))
                    .hasMessage("undo");

            assertEntries(List.of(2), List.of(2));
        });
    }

    @Test
    void afterATimeoutNoStatementCommits() {
        app().run(context -> {
            TransactionManager manager = context.getBean(TransactionManager.class);
            assertThatThrownBy(() -> context.getBean(Work.class).withinOneSecond(() -> {
                        insertInBoth(context, 1);
                        soon().pollInSameThread().until(() -> manager.getStatus() == Status.STATUS_ROLLEDBACK);
                        insertInBoth(context, 2);
                    }))
                    .isInstanceOf(DataAccessException.class);
            context.getBean(Work.class).inTransaction(() -> insertInBoth(context, 1));

            assertEntries(List.of(1), List.of(1));
        });
    }

    @Test
    void aCompletionCallbackRunsSqlOutsideTheTransaction() {
        app().run(context -> {
            TransactionManager manager = context.getBean(TransactionManager.class);
            for (int id : new int[] {1, 2}) {
                manager.begin();
                manager.getTransaction().registerSynchronization(new Synchronization() {
                    @Override
                    public void beforeCompletion() {}

                    @Override
                    public void afterCompletion(int status) {
                        insertInBoth(context, 10 + id);
                    }
                });
                insertInBoth(context, id);
                if (id == 1) {
                    manager.commit();
                } else {
                    manager.rollback();
                }
            }

            manager.begin();
            insertInBoth(context, 3);
            manager.getTransaction().rollback();
            assertThatThrownBy(() -> insertInBoth(context, 4)).hasStackTraceContaining("has ended");
            manager.suspend();

            assertEntries(List.of(1, 11, 12), List.of(1, 11, 12));
        });
    }

    @Test
    void aThreadWhoseTransactionAnotherHasCommittedWritesNoMore() {
        app().run(context -> {
            TransactionManager manager = context.getBean(TransactionManager.class);
            manager.begin();
            Transaction transaction = manager.getTransaction();
            insertInBoth(context, 1);
            FutureTask<Object> other = new FutureTask<>(() -> {
                manager.resume(transaction);
                insertInBoth(context, 2);
                manager.commit();
                return null;
            });
            new Thread(other).start();
            other.get();
            assertThatThrownBy(() -> insertInBoth(context, 3)).hasStackTraceContaining("has ended");
            manager.suspend();

            assertEntries(List.of(1, 2), List.of(1, 2));
        });
    }

    @Test
    void connectionsThatAreLostAfterTheDecisionDoNotLoseTheCommit() {
        StandInDatabase first = new StandInDatabase();
        first.beforeEnding = () -> {
            servers.orders.killConnections();
            servers.ledger.killConnections();
        };
        app().run(context -> {
            TransactionManager manager = context.getBean(TransactionManager.class);
            Coordinator coordinator = context.getBean(Coordinator.class);
            coordinator.join("first", first.recovery());
            manager.begin();
            coordinator.current().enlist("first", first.branch(), () -> {});
            insertInBoth(context, 1);
            manager.commit();

            soon().until(() -> recordsIn(log).isEmpty());
            assertEntries(List.of(1), List.of(1));
        });
    }

    @Test
    void anInstanceOptsOutAndADeclaredPoolOptsIn() {
        app().withPropertyValues("pool.instances.orders.xa.enabled=false")
                .withBean("declared", PulseDataSource.class, OnServersTest::declaredPool)
                .run(context -> {
                    // It starts without being used, and so does its recovery.
                    soon().until(() -> context.getBean("declared", PulseDataSource.class)
                                    .statistics()
                                    .open()
                            > 0);
                    context.getBean(TransactionTemplate.class).executeWithoutResult(status -> {
                        insertInBoth(context, 1);
                        insert(context, "declared", 2);
                        status.setRollbackOnly();
                    });

                    assertEntries(List.of(1), List.of());
                });
    }

    private static PulseDataSource declaredPool() {
        PulseDataSource pool = new PulseDataSource();
        pool.setUrl(servers.ledger.url(JdbcFlavor.POSTGRESQL));
        pool.setUsername(servers.ledger.user());
        pool.setPassword(servers.ledger.password());
        pool.setXaEnabled(true);
        return pool;
    }

    @Test
    void theManagerOutlivesThePools() {
        AtomicBoolean openAtPoolsEnd = new AtomicBoolean();
        app().withBean("declared", PulseDataSource.class, () -> new PulseDataSource() {
                    {
                        setXaEnabled(true);
                    }

                    @Override
                    public void close() {
                        super.close();
                        openAtPoolsEnd.set(isLocked());
                    }
                })
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(openAtPoolsEnd).isTrue();
        assertThat(isLocked()).isFalse();
    }

    private boolean isLocked() {
        try {
            TransactionLog.open(new XaSettings("shop-1", log)).close();
            return false;
        } catch (PoolConfigurationException inUse) {
            return true;
        }
    }

    @Test
    void theLogOfFormat1IsRecoveredEvenIfADatabaseIsAwayAtTheStart() throws Exception {
        Path fixture = new ClassPathResource("logs/format-1").getFile().toPath();
        Logs.copy(fixture.resolve("log"), log);
        for (String line : Files.readAllLines(fixture.resolve("branches.txt"))) {
            if (!line.startsWith("#")) {
                String[] fields = line.split(" ");
                servers.prepare(
                        fields[0].equals("orders") ? servers.orders : servers.ledger,
                        new BranchId(Integer.parseInt(fields[2]), fields[3], fields[4]),
                        Integer.parseInt(fields[1]));
            }
        }
        try (FaultRelay relay = FaultRelay.to(servers.ledger.server())) {
            relay.resetNew();
            app().withPropertyValues("pool.instances.ledger.url=" + servers.ledger.url(JdbcFlavor.POSTGRESQL, relay))
                    .run(context -> {
                        PulseDataSource orders = context.getBean("orders", PulseDataSource.class);
                        PulseDataSource ledger = context.getBean("ledger", PulseDataSource.class);
                        soon().until(() -> orders.inDoubt().isEmpty());
                        assertEntries(List.of(3), List.of());
                        assertThat(ledger.inDoubt()).hasSize(2);
                        assertThat(recordsIn(log)).hasSize(2);

                        relay.restore();
                        soon().until(() ->
                                recordsIn(log).isEmpty() && ledger.inDoubt().isEmpty());
                        assertEntries(List.of(3), List.of(1, 3));
                    });
        }
    }

    private static void insert(ApplicationContext context, String pool, int id) {
        new JdbcTemplate(context.getBean(pool, DataSource.class)).update("INSERT INTO entry VALUES (?)", id);
    }

    private static void insertInBoth(ApplicationContext context, int id) {
        insert(context, "orders", id);
        insert(context, "ledger", id);
    }

    private static void assertEntries(List<Integer> orders, List<Integer> ledger) {
        assertThat(servers.entriesIn(servers.orders)).isEqualTo(orders);
        assertThat(servers.entriesIn(servers.ledger)).isEqualTo(ledger);
    }
}
