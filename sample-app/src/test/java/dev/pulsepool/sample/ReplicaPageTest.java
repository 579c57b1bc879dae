package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.FakeDatabase;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIf;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.logging.LogType;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** The table of replicas at /actuator/pool, in a real browser. */
@EnabledIf(
        value = "dev.pulsepool.sample.Chromium#installed",
        disabledReason = "chromium and chromedriver are not both on the PATH")
@Tag("long")
class ReplicaPageTest extends HttpTest {

    private static final String MARKUP = "</script><img src=x onerror=alert(1)>";

    @AutoClose
    private static final FakeDatabase DEAD = new FakeDatabase();

    @AutoClose("quit")
    private final ChromeDriver browser = Chromium.launch();

    @DynamicPropertySource
    static void pointAtTheServers(DynamicPropertyRegistry properties) {
        JdbcFlavor flavor = JdbcFlavor.MARIADB;
        Replication replication = Replication.shared(flavor);
        TestDatabase database = replication.createDatabase();
        DEAD.refuseConnects(new SQLException(MARKUP, "08001"));
        properties.add("pool.url", () -> database.url(flavor));
        properties.add("pool.username", database::user);
        properties.add("pool.password", database::password);
        properties.add("pool.replicas.alive.url", () -> replication.replica(0).url(database, flavor));
        properties.add("pool.replicas.dead.url", DEAD::url);
        properties.add("pool.instances.plain.url", () -> database.url(flavor));
    }

    @Test
    void itShowsEachReplicaAndWhyReadsFellBackAndKeepsMarkupAsText(@LocalServerPort int port) {
        browser.get("http://127.0.0.1:" + port + "/actuator/pool#orders");
        await().untilAsserted(() -> {
            assertThat(get("/products").status()).isEqualTo(200);
            assertThat(texts("#replicas td:nth-child(-n+2)")).containsExactly("alive", "up", "dead", "down");
            assertThat(texts("#replicas td:nth-child(5)").get(0)).isNotEqualTo("0");
        });
        assertThat(texts("#status, #replicas-note")).containsExactly("healthy", "1 of 2 in rotation");
        assertThat(texts("#replicas td:nth-child(3)").get(1)).contains(MARKUP);
        assertThat(texts("img")).isEmpty();

        Replication.shared(JdbcFlavor.MARIADB).replica(0).pauseApply();
        try {
            order(get("/products").text("$[0].sku"), 1);
            assertThat(get("/products").status()).isEqualTo(200);
            await().untilAsserted(() -> assertThat(texts("#fallbacks").get(0)).contains("a write had not arrived"));
        } finally {
            Replication.shared(JdbcFlavor.MARIADB).replica(0).resumeApply();
        }

        browser.findElement(By.linkText("plain")).click();
        await().until(() -> !browser.findElement(By.id("routing")).isDisplayed());
        assertThat(browser.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
    }

    /** Read in one step, so that a refresh cannot come between two elements. */
    private List<String> texts(String selector) {
        List<?> texts = (List<?>) browser.executeScript(
                "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)", selector);
        return texts.stream().map(String::valueOf).toList();
    }
}
