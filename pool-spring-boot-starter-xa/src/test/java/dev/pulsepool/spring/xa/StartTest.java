package dev.pulsepool.spring.xa;

import static org.assertj.core.api.Assertions.assertThat;

import com.arjuna.ats.internal.jta.transaction.arjunacore.TransactionImple;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.xa.Coordinator;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.UserTransaction;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.sql.DataSource;
import javax.transaction.xa.XAResource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.assertj.AssertableApplicationContext;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Which beans an application gets, and which mistakes stop it. No pool here needs a server. */
class StartTest {

    @TempDir
    Path directory;

    /** Its DataSource takes the place of the pool, which is not under test here. */
    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration(
            excludeName = {
                "org.springframework.boot.hibernate.autoconfigure.HibernateJpaAutoConfiguration",
                "org.springframework.boot.autoconfigure.orm.jpa.HibernateJpaAutoConfiguration"
            })
    static class App {
        @Bean
        DataSource own() {
            return new DriverManagerDataSource();
        }
    }

    private ApplicationContextRunner app() {
        return new ApplicationContextRunner()
                .withUserConfiguration(App.class)
                .withPropertyValues("spring.data.jpa.repositories.enabled=false", "spring.sql.init.mode=never");
    }

    private ApplicationContextRunner xa(String nodeName, String log) {
        return app().withPropertyValues(
                        "pool.xa.enabled=true",
                        "pool.xa.node-name=" + nodeName,
                        "pool.xa.log-dir=" + directory.resolve(log));
    }

    @Test
    void withXaOffNothingChanges() {
        app().withPropertyValues("pool.xa.log-dir=" + directory.resolve("log")).run(context -> {
            assertThat(context).hasSingleBean(JdbcTransactionManager.class).doesNotHaveBean(Coordinator.class);
            assertThat(directory).isEmptyDirectory();
        });
    }

    @Test
    void withXaOnTheManagerIsNarayanasAndHasNoTimeout() {
        xa("shop-1", "log").run(context -> {
            assertThat(context)
                    .hasSingleBean(PlatformTransactionManager.class)
                    .hasSingleBean(UserTransaction.class)
                    .hasSingleBean(TransactionManager.class)
                    .hasSingleBean(TransactionSynchronizationRegistry.class);
            assertThat(context.getBean("transactionManager")).isInstanceOf(JtaTransactionManager.class);
            assertThat(context.getBean(TransactionTemplate.class).<Integer>execute(status -> timeout()))
                    .isZero();
        });
    }

    @Test
    void springsDefaultTimeoutApplies() {
        xa("shop-1", "log")
                .withPropertyValues("spring.transaction.default-timeout=90s")
                .run(context -> assertThat(
                                context.getBean(TransactionTemplate.class).<Integer>execute(status -> timeout()))
                        .isEqualTo(90));
    }

    @Test
    void aTransactionsTimeoutIsNotPassedOnToOneInsideIt() {
        xa("shop-1", "log").run(context -> {
            TransactionTemplate outer = new TransactionTemplate(context.getBean(JtaTransactionManager.class));
            outer.setTimeout(70);
            TransactionTemplate inner = new TransactionTemplate(outer.getTransactionManager());
            inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);

            List<Integer> timeouts = outer.execute(status -> List.of(timeout(), inner.execute(nested -> timeout())));
            assertThat(timeouts).containsExactly(70, 0);
        });
    }

    @Test
    void missingAndOverlongSettingsAreNamed() {
        assertRefused(
                app().withPropertyValues("pool.xa.enabled=true"),
                "pool.xa.node-name is not set",
                "pool.xa.log-dir is not set");
        assertRefused(xa("é".repeat(15), "log"), "at most 28 bytes");
    }

    @Test
    void instancesMustAgree() {
        assertRefused(
                xa("shop-1", "log")
                        .withPropertyValues(
                                "pool.instances.a.url=jdbc:mysql:a", "pool.instances.a.xa.node-name=shop-2"),
                "pool.instances.a.xa.node-name is \"shop-2\", but pool.xa.node-name is \"shop-1\"");
    }

    @Test
    void aLocalManagerInThePlaceOfOursIsRefused() {
        assertRefused(
                xa("shop-1", "log")
                        .withBean(
                                "transactionManager",
                                JdbcTransactionManager.class,
                                () -> new JdbcTransactionManager(new DriverManagerDataSource())),
                "is not declared as a JtaTransactionManager");
    }

    @Test
    void aTestWhoseDatabaseIsReplacedKeepsItsLocalManager() {
        xa("shop-1", "log")
                .withBean("nonTestEmbeddedDataSourceBeanFactoryPostProcessor", Object.class)
                .run(context ->
                        assertThat(context.getBean("transactionManager")).isInstanceOf(JdbcTransactionManager.class));
    }

    @Test
    void twoContextsShareTheManagerIfTheyAgree() {
        xa("shop-1", "log").run(first -> {
            xa("shop-1", "log").run(second -> assertThat(second).hasNotFailed());
            assertRefused(xa("shop-2", "other"), "Another application context in this JVM");

            assertThat(first.getBean(NarayanaCoordinator.class).settings().nodeName())
                    .isEqualTo("shop-1");
            assertThat(managersThreads()).contains("pulse-xa-log");
        });
        assertThat(managersThreads()).isEmpty();
    }

    @Test
    void noThreadOutlivesTheContext() {
        xa("shop-1", "log").run(context -> {
            context.getBean(Coordinator.class).join("orders", new StandInDatabase().recovery());
            context.getBean(TransactionTemplate.class).executeWithoutResult(status -> {});
            assertThat(managersThreads()).hasSize(4);
        });
        assertThat(managersThreads()).isEmpty();
    }

    @Test
    void theApplicationsOwnManagerIsUsedAndNeedsNoLog() {
        XaSettings elsewhere = new XaSettings("theirs", directory);
        try (NarayanaCoordinator theirs = new NarayanaCoordinator(elsewhere)) {
            ApplicationContextRunner app = app().withPropertyValues("pool.xa.enabled=true");
            TransactionManager manager = theirs.transactionManager();
            app.withBean("theirs", TransactionManager.class, () -> manager).run(StartTest::assertYields);
            app.withBean(JtaTransactionManager.class, () -> new JtaTransactionManager(manager))
                    .run(StartTest::assertYields);
        }
    }

    private static void assertYields(AssertableApplicationContext context) throws Exception {
        assertThat(context).doesNotHaveBean(NarayanaCoordinator.class).hasSingleBean(PlatformTransactionManager.class);
        Coordinator coordinator = context.getBean(Coordinator.class);
        StandInDatabase orders = new StandInDatabase();
        XAResource recovery = orders.recovery();
        coordinator.join("orders", recovery);
        JtaTransactionManager manager = context.getBean(JtaTransactionManager.class);
        var status = manager.getTransaction(null);
        coordinator.current().enlist("orders", orders.branch(), () -> orders.outcomes.add("completed"));
        manager.commit(status);

        assertThat(orders.outcomes).containsExactly("commit in one phase", "completed");
        assertThat(context.getBean(XaRecoveryResources.class).byPool()).isEqualTo(Map.of("orders", recovery));
    }

    private static int timeout() {
        return TransactionImple.getTransaction().getTimeout();
    }

    private static List<String> managersThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .map(Thread::getName)
                .filter(name -> name.matches("pulse-xa-.*|Transaction .*|Periodic Recovery.*"))
                .toList();
    }

    /** The failure analyzer of the starter shows this type of exception. */
    private static void assertRefused(ApplicationContextRunner app, String... words) {
        app.run(context -> assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContainingAll(words));
    }
}
