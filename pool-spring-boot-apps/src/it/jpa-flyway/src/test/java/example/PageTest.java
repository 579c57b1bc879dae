package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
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
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.slf4j.MDC;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/** What /actuator/pool, a timeout and the log tell the shop's operator. */
@ExtendWith(OutputCaptureExtension.class)
class PageTest {

    private static final HttpClient CLIENT = HttpClient.newHttpClient();
    private static final String TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";

    private static TestDatabase database;
    private static ConfigurableApplicationContext shop;
    private static PulseDataSource pool;

    @BeforeAll
    static void start() {
        database = Deployment.FLAVOR.server().createDatabase();
        shop = SpringApplication.run(
                Shop.class,
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--spring.datasource.url=" + database.url(Deployment.FLAVOR),
                "--spring.datasource.driver-class-name=" + Deployment.FLAVOR.driverClassName(),
                "--spring.datasource.username=" + database.user(),
                "--spring.datasource.password=" + database.password(),
                "--spring.datasource.hikari.maximum-pool-size=2",
                "--spring.datasource.hikari.connection-timeout=60000",
                "--spring.datasource.hikari.connection-init-sql=SET @tenant = 'hunter2'",
                "--management.endpoints.web.exposure.include=pool",
                "--management.endpoint.env.show-values=when-authorized");
        pool = shop.getBean(PulseDataSource.class);
    }

    @AfterAll
    static void stop() {
        if (shop != null) {
            shop.close();
        }
    }

    @AfterEach
    void restore() {
        pool.reconfigure(Map.of("connection-timeout", "1m"));
    }

    @Test
    void itSaysWhoHoldsEachConnectionAndWhatTheyDo() throws SQLException {
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        CompletableFuture<Void> finish = new CompletableFuture<>();
        List<CompletableFuture<Void>> work;
        try (Connection owner = database.connect(Deployment.FLAVOR);
                Statement lock = owner.createStatement()) {
            lock.execute("LOCK TABLES purchase WRITE");
            CompletableFuture<Void> blocked = inTransaction("blocked", () -> countBlocked(jdbc));
            reportOnce(report -> values(report, "activity").contains("RUNNING"));
            CompletableFuture<Void> dawdling = inTransaction("dawdling", () -> dawdle(jdbc, finish));
            DocumentContext calm =
                    reportOnce(report -> values(report, "statement").size() == 2
                            && values(report, "activity").containsAll(List.of("RUNNING", "IDLE_IN_TRANSACTION")));
            assertThat(values(calm, "frame")).isEmpty();

            work = List.of(blocked, dawdling, inTransaction("waiting", () -> jdbc.execute("SELECT 1")));
            DocumentContext busy = reportOnce(report -> values(report, "frame").size() == 2);

            assertThat(connectionOf(busy, "blocked"))
                    .containsEntry("activity", "RUNNING")
                    .containsEntry("statement", "SELECT COUNT(*) FROM purchase WHERE item = ?")
                    .containsEntry("traceId", TRACE)
                    .containsKey("activityMs");
            assertThat(connectionOf(busy, "blocked").get("frame"))
                    .asString()
                    .startsWith("example.PageTest.countBlocked:");
            assertThat(connectionOf(busy, "dawdling")).containsEntry("activity", "IDLE_IN_TRANSACTION");
            assertThat(connectionOf(busy, "dawdling").get("frame")).asString().startsWith("example.PageTest.dawdle:");
            assertThat(busy.jsonString()).doesNotContain("hunter", "deadlock");

            String longest = values(busy, "holder").get(0);
            assertThat(busy.<String>read("$.verdict")).contains("the longest holder is " + longest + ",");
            assertThat(catchThrowable(() -> pool.getConnection(Duration.ofMillis(20))))
                    .hasMessageContaining("by thread " + longest + ")")
                    .hasMessageNotContaining("Deadlock");
        } finally {
            finish.complete(null);
        }
        work.forEach(CompletableFuture::join);
    }

    @Test
    void aTransactionThatSqlBeganCountsUntilSqlEndsIt() throws SQLException {
        try (Connection connection = pool.getConnection();
                Statement statement = connection.createStatement()) {
            connection.setAutoCommit(true);
            statement.execute("START TRANSACTION");
            assertThat(values(report(), "activity")).containsExactly("IDLE_IN_TRANSACTION");
            statement.execute("COMMIT");
            assertThat(values(report(), "activity")).containsExactly("IDLE");
        }
    }

    @Test
    void requiresNewOnASmallPoolIsNamedByThePageAndByTheTimeout() {
        CompletableFuture<Void> firstGoes = new CompletableFuture<>();
        CompletableFuture<Void> secondGoes = new CompletableFuture<>();
        CompletableFuture<Throwable> timeout = new CompletableFuture<>();
        CompletableFuture<Void> first = inTransaction("first", () -> buyInNewTransaction("kept", firstGoes));
        CompletableFuture<Void> second = inTransaction("second", () -> {
            timeout.complete(catchThrowable(() -> buyInNewTransaction("lost", secondGoes)));
        });
        reportOnce(report -> values(report, "holder").size() == 2);
        firstGoes.complete(null);
        assertThat(reportOnce(report -> report.<Integer>read("$.counts.waiting") == 1)
                        .jsonString())
                .doesNotContainIgnoringCase("deadlock");

        pool.reconfigure(Map.of("connection-timeout", "100ms"));
        secondGoes.complete(null);
        assertThat(timeout.join())
                .rootCause()
                .hasMessageContainingAll("Deadlock", "REQUIRES_NEW", "max-size 3 would do");
        first.join();
        second.join();
        restore();

        CompletableFuture<Void> bothGo = new CompletableFuture<>();
        List<CompletableFuture<Void>> both = List.of(
                inTransaction("first", () -> buyInNewTransaction("kept", bothGo)),
                inTransaction("second", () -> buyInNewTransaction("kept", bothGo)));
        reportOnce(report -> values(report, "holder").size() == 2);
        bothGo.complete(null);
        DocumentContext stuck = reportOnce(report -> report.jsonString().contains("sizeNeeded"));
        assertThat(stuck.<String>read("$.status")).isEqualTo("EXHAUSTED");
        assertThat(stuck.<String>read("$.verdict")).startsWith("Deadlock").contains("max-size 3 would do");

        pool.reconfigure(Map.of("max-size", stuck.<Integer>read("$.deadlock.sizeNeeded")));
        both.forEach(CompletableFuture::join);
        assertThat(shop.getBean(Purchases.class).countByItem("kept")).isEqualTo(3);
        pool.reconfigure(Map.of("max-size", 2));
        await().atMost(Duration.ofSeconds(60)).until(() -> pool.statistics().open() == 2);
    }

    @Test
    void neitherTheLogNorAStrangerSeesInitSql(CapturedOutput log) {
        assertThat(log).contains("pool.init-sql[0]=SET ****").doesNotContain("hunter2");
        assertThat(report().<Map<String, String>>read("$.settings"))
                .containsKeys("init-sql[0]", "max-size")
                .allSatisfy((key, value) -> assertThat(value).isEqualTo("****"));
    }

    private static void countBlocked(JdbcTemplate jdbc) {
        jdbc.execute("SELECT COUNT(*) FROM purchase WHERE item = 'hunter3'");
    }

    private static void dawdle(JdbcTemplate jdbc, CompletableFuture<Void> finish) {
        jdbc.execute("SELECT 'hunter4'");
        finish.join();
    }

    private static void buyInNewTransaction(String item, CompletableFuture<Void> go) {
        Purchases purchases = shop.getBean(Purchases.class);
        purchases.countByItem(item);
        go.join();
        TransactionTemplate inner = new TransactionTemplate(shop.getBean(PlatformTransactionManager.class));
        inner.setPropagationBehavior(TransactionDefinition.PROPAGATION_REQUIRES_NEW);
        inner.executeWithoutResult(transaction -> purchases.save(new Purchase(item)));
    }

    /** On a thread of this name, with the trace id where Micrometer Tracing puts it. */
    private static CompletableFuture<Void> inTransaction(String thread, Runnable work) {
        return CompletableFuture.runAsync(
                () -> {
                    MDC.put("traceId", TRACE);
                    shop.getBean(TransactionTemplate.class).executeWithoutResult(transaction -> work.run());
                },
                task -> new Thread(task, thread).start());
    }

    private static List<String> values(DocumentContext report, String field) {
        return report.read("$.connections[*]." + field);
    }

    private static Map<String, Object> connectionOf(DocumentContext report, String holder) {
        return report.<List<Map<String, Object>>>read("$.connections[?(@.holder == '" + holder + "')]")
                .get(0);
    }

    private static DocumentContext reportOnce(Predicate<DocumentContext> ready) {
        return await().atMost(Duration.ofSeconds(60))
                .pollInterval(Duration.ofMillis(20))
                .until(PageTest::report, ready);
    }

    private static DocumentContext report() {
        String port = shop.getEnvironment().getProperty("local.server.port");
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/pool/shop"))
                .build();
        return JsonPath.parse(CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofString())
                .join()
                .body());
    }
}
