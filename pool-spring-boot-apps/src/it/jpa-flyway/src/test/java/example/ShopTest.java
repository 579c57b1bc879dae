package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ShopTest {

    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private static TestDatabase database;
    private static ConfigurableApplicationContext shop;
    private static PulseDataSource pool;
    private static String address;

    @BeforeAll
    static void start() {
        database = Deployment.FLAVOR.server().createDatabase();
        // The application's user may not change the schema, so the table can only come from Flyway's own.
        database.server()
                .execute(
                        "CREATE USER shop@'%' IDENTIFIED BY 'hunter2'",
                        "GRANT SELECT, INSERT ON " + database.name() + ".* TO shop@'%'");
        shop = SpringApplication.run(
                Shop.class,
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--spring.datasource.url=" + database.url(Deployment.FLAVOR),
                "--spring.datasource.driver-class-name=" + Deployment.FLAVOR.driverClassName(),
                "--spring.datasource.username=shop",
                "--spring.datasource.password=hunter2",
                "--spring.flyway.user=" + database.user(),
                "--spring.flyway.password=" + database.password());
        pool = shop.getBean(PulseDataSource.class);
        address = "http://127.0.0.1:" + shop.getEnvironment().getProperty("local.server.port");
    }

    @AfterAll
    static void stop() {
        if (shop != null) {
            shop.close();
        }
    }

    @Test
    void hikarisSettingsAreInEffect() {
        assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("expected.boot.version"));
        assertThat(pool.settings())
                .containsAllEntriesOf(Map.of(
                        "name",
                        "shop",
                        "max-size",
                        "6",
                        "min-idle",
                        "2",
                        "connection-timeout",
                        "20s",
                        "idle-timeout",
                        "5m",
                        "max-lifetime",
                        "20m",
                        "auto-commit",
                        "false",
                        "driver-properties.useServerPrepStmts",
                        "true"));
        assertThat(new JdbcTemplate(pool)
                        .queryForObject(
                                "SELECT CONCAT(@@lock_wait_timeout, ' ', @@transaction_isolation)", String.class))
                .isEqualTo("17 READ-COMMITTED");
        assertThat(pool.findings()).isEmpty();
    }

    @Test
    void aTransactionCommitsOrRollsBackAsAWhole() {
        Purchases purchases = shop.getBean(Purchases.class);
        shop.getBean(TransactionTemplate.class).executeWithoutResult(transaction -> {
            purchases.saveAndFlush(new Purchase("regret"));
            transaction.setRollbackOnly();
        });
        assertThat(send("POST", "/purchases/tea").join().body()).isEqualTo("1");
        assertThat(stored()).contains("tea").doesNotContain("regret");
    }

    @Test
    void readinessAndMetersReportThePool() {
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(
                                send("GET", "/actuator/health/readiness").join().body())
                        .contains("\"heartbeat\"")
                        .doesNotContain("DOWN", "UNKNOWN", "hunter2"));
        assertThat(send("GET", "/actuator/metrics/pool.connections.max").join().body())
                .contains("6.0", "shop");
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void aRequestInFlightFinishesItsWorkDuringShutdown() throws SQLException {
        CompletableFuture<HttpResponse<String>> response;
        Thread shutdown = new Thread(shop::close);
        try (Connection owner = database.connect(Deployment.FLAVOR);
                Statement lock = owner.createStatement()) {
            lock.execute("LOCK TABLES purchase WRITE");
            response = send("POST", "/purchases/last");
            await().atMost(PATIENCE).until(() -> pool.statistics().active() == 1);
            shutdown.start();
            await().atMost(PATIENCE)
                    .until(() -> send("GET", "/actuator/health")
                            .handle((answer, failure) ->
                                    failure != null && failure.getCause() instanceof ConnectException)
                            .join());
        }
        // The count is a second borrow, made after the shutdown began.
        assertThat(response.join().body()).isEqualTo("1");
        await().atMost(PATIENCE)
                .until(() -> !shutdown.isAlive() && database.server().connectionCount("shop") == 0);
        assertThat(stored()).contains("last");
    }

    private static List<String> stored() {
        DataSource owner =
                new DriverManagerDataSource(database.url(Deployment.FLAVOR), database.user(), database.password());
        return new JdbcTemplate(owner).queryForList("SELECT item FROM purchase", String.class);
    }

    private static CompletableFuture<HttpResponse<String>> send(String method, String path) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(address + path))
                .method(method, HttpRequest.BodyPublishers.noBody())
                .timeout(method.equals("GET") ? Duration.ofSeconds(10) : PATIENCE)
                .build();
        return HttpClient.newHttpClient().sendAsync(request, HttpResponse.BodyHandlers.ofString());
    }
}
