package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** What the shop may expect on any pair of servers. What is stored is read past the pools. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ShopContract {

    private static final RuntimeException REGRET = new IllegalStateException("regret");
    private static final Runnable NOTHING = () -> {};
    private static final Runnable FAIL = () -> {
        throw REGRET;
    };

    JdbcTemplate orders;
    JdbcTemplate ledger;
    private boolean ledgerIsPostgres;
    private ConfigurableApplicationContext shop;

    record Site(JdbcFlavor flavor, TestDatabase database) {

        JdbcTemplate direct() {
            return new JdbcTemplate(
                    new DriverManagerDataSource(database.url(flavor), database.user(), database.password()));
        }

        Stream<String> argumentsFor(String pool) {
            return Stream.of(
                    "--" + pool + "-url=" + database.url(flavor),
                    "--pool.instances." + pool + ".username=" + database.user(),
                    "--pool.instances." + pool + ".password=" + database.password());
        }
    }

    void start(Site ordersSite, Site ledgerSite) {
        orders = ordersSite.direct();
        ledger = ledgerSite.direct();
        ledgerIsPostgres = ledgerSite.flavor().isPostgres();
        orders.execute("CREATE TABLE purchase (item VARCHAR(40) PRIMARY KEY)");
        orders.execute("CREATE TABLE attempt (item VARCHAR(40) PRIMARY KEY)");
        ledger.execute("CREATE TABLE entry (item VARCHAR(40) PRIMARY KEY)");
        shop = SpringApplication.run(
                Shop.class,
                Stream.of(
                                ordersSite.argumentsFor("orders"),
                                ledgerSite.argumentsFor("ledger"),
                                ordersSite.argumentsFor("audit"))
                        .flatMap(arguments -> arguments)
                        .toArray(String[]::new));
    }

    @AfterAll
    void stop() {
        if (shop != null) {
            shop.close();
        }
    }

    @AfterEach
    void everyConnectionIsBackAndNothingIsPrepared() {
        for (PulseDataSource pool : shop.getBeansOfType(PulseDataSource.class).values()) {
            await().until(() -> pool.statistics().active() == 0);
        }
        assertThat(orders.queryForList("XA RECOVER")).isEmpty();
        orders.execute("DELETE FROM purchase");
        orders.execute("DELETE FROM attempt");
        ledger.execute("DELETE FROM entry");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void bothDatabasesCommitInTwoPhases(String way) {
        long before = ordersServerCount("Com_xa_prepare");

        checkout(way).buy("tea", () -> assertBothHold());

        assertBothHold("tea");
        assertThat(ordersServerCount("Com_xa_prepare")).isGreaterThan(before);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void anExceptionRollsBothBack(String way) {
        assertThatThrownBy(() -> checkout(way).buy("tea", FAIL)).isSameAs(REGRET);

        assertBothHold();
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void whatTheLedgerRefusesIsNotOrdered(String way) {
        ledger.update("INSERT INTO entry VALUES ('tea')");
        String duplicate = ledgerIsPostgres ? "duplicate key" : "Duplicate entry";

        assertThatThrownBy(() -> checkout(way).buy("tea", NOTHING)).hasStackTraceContaining(duplicate);

        assertThat(items(orders, "purchase")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void requiresNewCommitsThoughTheOuterTransactionFails(String way) {
        Checkout checkout = checkout(way);

        assertThatThrownBy(() -> checkout.buy("outer", () -> {
                    checkout.buyApart("inner", NOTHING);
                    checkout.buy("resumed", FAIL);
                }))
                .isSameAs(REGRET);

        assertBothHold("inner");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void theOuterTransactionCommitsThoughRequiresNewFails(String way) {
        Checkout checkout = checkout(way);

        checkout.buy("outer", () -> {
            assertThatThrownBy(() -> checkout.buyApart("inner", FAIL)).isSameAs(REGRET);
            checkout.buy("resumed", NOTHING);
        });

        assertBothHold("outer", "resumed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "jpa"})
    void anInstanceThatOptsOutKeepsItsWrite(String way) {
        assertThatThrownBy(() -> checkout(way).buy("tea", () -> {
                    through("audit").update("INSERT INTO attempt VALUES ('tea')");
                    FAIL.run();
                }))
                .isSameAs(REGRET);

        assertBothHold();
        assertThat(items(orders, "attempt")).containsExactly("tea");
    }

    @Test
    void jdbcTemplateSeesWhatJpaHasNotCommitted() {
        checkout("jpa")
                .buy(
                        "tea",
                        () -> assertThat(items(through("orders"), "purchase")).containsExactly("tea"));
    }

    @Test
    void oneDatabaseAloneCommitsInOnePhase() {
        long prepares = ordersServerCount("Com_xa_prepare");
        long commits = ordersServerCount("Com_xa_commit");

        shop.getBean(TransactionTemplate.class)
                .executeWithoutResult(status -> shop.getBean(Purchases.class).save(new Purchase("tea")));

        assertThat(items(orders, "purchase")).containsExactly("tea");
        assertThat(ordersServerCount("Com_xa_prepare")).isEqualTo(prepares);
        assertThat(ordersServerCount("Com_xa_commit")).isEqualTo(commits + 1);
    }

    @Test
    void onlyThePoolsWithXaHaveItsMeters() {
        assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("expected.boot.version"));
        assertThat(shop.getBean(MeterRegistry.class)
                        .get("pool.xa.indoubt.branches")
                        .gauges())
                .allMatch(gauge -> gauge.value() == 0)
                .extracting(gauge -> gauge.getId().getTag("pool"))
                .containsExactlyInAnyOrder("orders", "ledger");
    }

    Checkout checkout(String way) {
        return shop.getBean(way, Checkout.class);
    }

    JdbcTemplate through(String pool) {
        return new JdbcTemplate(shop.getBean(pool, PulseDataSource.class));
    }

    void assertBothHold(String... expected) {
        assertThat(items(orders, "purchase")).containsExactlyInAnyOrder(expected);
        assertThat(items(ledger, "entry")).containsExactlyInAnyOrder(expected);
    }

    long ordersServerCount(String variable) {
        return orders.queryForObject("SHOW GLOBAL STATUS LIKE '" + variable + "'", (row, number) -> row.getLong(2));
    }

    private static List<String> items(JdbcTemplate database, String table) {
        return database.queryForList("SELECT item FROM " + table, String.class);
    }
}
