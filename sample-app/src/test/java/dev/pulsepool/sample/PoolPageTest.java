package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chromium.ChromiumNetworkConditions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.slf4j.MDC;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestPropertySource;

/** The page at /actuator/pool in a real browser. No test reloads it: what changes, it has fetched by itself. */
@EnabledIf(
        value = "dev.pulsepool.sample.Chromium#installed",
        disabledReason = "chromium and chromedriver are not both on the PATH")
@TestPropertySource(properties = {"pool.heartbeat.period=200ms", "pool.connection-timeout=1m"})
@Tag("connector-j")
class PoolPageTest extends HttpTest {

    private static final String MARKUP = "</script><img src=x onerror=alert(1)>";

    private static TestServer server;
    private static ChromeDriver browser;

    @Autowired
    private DataSource dataSource;

    @BeforeAll
    static void start() {
        server = JdbcFlavor.connectorJ().launchServer();
        browser = Chromium.launch();
    }

    @AfterAll
    static void stop() {
        if (browser != null) {
            browser.quit();
        }
        if (server != null) {
            server.close();
        }
    }

    @DynamicPropertySource
    static void pointAtTheServer(DynamicPropertyRegistry properties) {
        TestDatabase database = server.createDatabase();
        String url = "jdbc:mysql://" + server.host() + ":" + server.port() + "/" + database.name();
        properties.add("pool.url", () -> url);
        properties.add("pool.instances.reports.url", () -> url);
        properties.add("pool.instances.reports.max-size", () -> 7);
        properties.add("pool.username", database::user);
        properties.add("pool.password", database::password);
    }

    @BeforeEach
    void openThePage(@LocalServerPort int port) {
        browser.get("http://127.0.0.1:" + port + "/actuator/pool#orders");
        awaitText("#status", "healthy");
    }

    @AfterEach
    void thePageBrokeNeitherItsPolicyNorItsScript() {
        assertThat(browser.manage().logs().get(LogType.BROWSER).getAll())
                .extracting(LogEntry::getMessage)
                .allMatch(message -> message.contains("ERR_INTERNET_DISCONNECTED"));
    }

    @Test
    void underLoadItShowsWhoWaitsAndWhoHoldsAndKeepsMarkupAsText() throws Exception {
        List<CompletableFuture<Answer>> requests = new ArrayList<>();
        List<Connection> held = new ArrayList<>();
        ExecutorService holder = Executors.newSingleThreadExecutor(task -> new Thread(task, MARKUP));
        try {
            holder.submit(() -> borrowAll(held)).get();
            while (requests.size() < 12) {
                requests.add(getLater("/products"));
            }

            awaitText("#waiting", "12");
            assertThat(texts("#status, #active, #idle")).containsExactly("exhausted", "5", "0");
            assertThat(texts("#verdict").get(0)).contains("12 requests are waiting", "longest holder is " + MARKUP);
            assertThat(texts("#holders td:first-child")).hasSize(5).containsOnly(MARKUP);
            assertThat(texts("#holders td:nth-child(4)")).containsOnly("last: SELECT ? AS `" + MARKUP + "`");
            assertThat(texts("#holders td:nth-child(6)")).containsOnly(MARKUP);
            assertThat(texts("#statements td")).contains("SELECT ? AS `" + MARKUP + "`");
            assertThat(texts("img")).isEmpty();
            assertThat(texts("#chart polyline")).hasSize(3);
        } finally {
            for (Connection connection : held) {
                connection.close();
            }
            holder.shutdown();
        }
        assertThat(requests).allMatch(request -> request.join().status() == 200);
        awaitText("#status", "healthy");

        By byCount = By.cssSelector("#statements th[data-key=count] button");
        browser.findElement(byCount).click();
        await().untilAsserted(() -> assertThat(counts()).startsWith(12).isSortedAccordingTo(Comparator.reverseOrder()));
        browser.findElement(byCount).click();
        assertThat(counts()).endsWith(12).isSorted();
    }

    @Test
    void aDeadlockIsNamedWithItsHoldersCode() throws InterruptedException {
        Thread nesting = new Thread(new FutureTask<>(this::nest));
        nesting.start();
        try {
            awaitText("#status", "deadlocked");
            assertThat(texts("#verdict").get(0)).startsWith("Deadlock").contains("max-size 6 would do");
            await().untilAsserted(() -> assertThat(texts("#holders td:nth-child(5)"))
                    .hasSize(5)
                    .allMatch(code -> code.startsWith("at PoolPageTest.nest:")));
            assertThat(texts("#holders td:nth-child(3)")).allMatch(doing -> doing.startsWith("idle in transaction, "));
        } finally {
            nesting.interrupt();
            nesting.join();
        }
    }

    @Test
    void anOutageIsExplainedAndStaysMarkedOnTheChart() {
        server.stop();
        try {
            awaitText("#status", "server down");
            assertThat(texts("#verdict").get(0)).matches("(?s)The pool cannot use the database server: .+");
            await().until(() -> !texts("#chart rect.outage").isEmpty());
        } finally {
            server.start();
        }

        await().until(() -> texts("#outage").get(0).startsWith("Last outage"));
        assertThat(texts("#chart rect.outage")).isNotEmpty();
    }

    @Test
    void itSaysWhenItLosesTheApplicationAndComesBack() {
        browser.setNetworkConditions(offline());
        try {
            await().until(() -> browser.findElement(By.id("lost")).getText().startsWith("Lost the application"));
        } finally {
            browser.deleteNetworkConditions();
        }

        await().until(() -> !browser.findElement(By.id("lost")).isDisplayed());
    }

    @Test
    void eachPoolHasATab() {
        assertThat(texts("nav a")).containsExactlyInAnyOrder("orders", "reports");

        browser.findElement(By.linkText("reports")).click();

        awaitText("#max", "of 7");
    }

    private static ChromiumNetworkConditions offline() {
        ChromiumNetworkConditions conditions = new ChromiumNetworkConditions();
        conditions.setOffline(true);
        return conditions;
    }

    private Void borrowAll(List<Connection> held) throws SQLException {
        MDC.put("traceId", MARKUP);
        while (held.size() < 5) {
            Connection connection = dataSource.getConnection();
            held.add(connection);
            run(connection, "SELECT 'a value' AS `" + MARKUP + "`");
        }
        return null;
    }

    /** Fills the pool with open transactions, and then asks for one more connection. */
    private Connection nest() throws SQLException {
        List<Connection> held = new ArrayList<>();
        try {
            while (held.size() < 5) {
                Connection connection = dataSource.getConnection();
                held.add(connection);
                connection.setAutoCommit(false);
                run(connection, "DO (SELECT MAX(stock) FROM products WHERE sku = 'kettle')");
            }
            return dataSource.getConnection();
        } finally {
            for (Connection connection : held) {
                connection.close();
            }
        }
    }

    private static void run(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    private static List<Integer> counts() {
        return texts("#statements td:nth-child(2)").stream()
                .map(Integer::valueOf)
                .toList();
    }

    private static void awaitText(String selector, String text) {
        await().untilAsserted(() -> assertThat(texts(selector)).containsExactly(text));
    }

    /** Read in one step, so that a refresh cannot come between two elements. */
    private static List<String> texts(String selector) {
        List<?> texts = (List<?>) browser.executeScript(
                "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)", selector);
        return texts.stream().map(String::valueOf).toList();
    }
}
