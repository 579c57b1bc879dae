package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.http.MediaType;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.web.client.RestClient;

@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@DirtiesContext
class ServiceTest {

    @LocalServerPort
    private int port;

    @Autowired
    private JdbcTemplate jdbc;

    @DynamicPropertySource
    static void pointAtTheServer(DynamicPropertyRegistry properties) {
        TestDatabase database = JdbcFlavor.CONNECTOR_J.server().createDatabase();
        properties.add("pool.url", () -> database.url(JdbcFlavor.CONNECTOR_J));
        properties.add("pool.username", database::user);
        properties.add("pool.password", database::password);
    }

    @Test
    void keysAndBeansTakeEffect(@Autowired Extensions extensions) {
        jdbc.execute("CREATE TABLE notes AS SELECT 1 AS id");

        assertThat(jdbc.queryForObject("SELECT CONCAT(@origin, @@wait_timeout)", String.class))
                .isEqualTo("pool7200");
        assertThatThrownBy(() -> jdbc.update("DELETE FROM notes")).rootCause().hasMessageContaining("no-where");
        assertThat(jdbc.queryForList("SELECT id FROM notes", Integer.class)).containsExactly(1);
        await().atMost(Duration.ofMinutes(1))
                .untilAsserted(() ->
                        assertThat(extensions.heard).contains("STARTED", "validated", "SELECT id FROM notes {} 1"));
    }

    @Test
    void healthAndMetersShowEachPool() {
        DocumentContext health = get("/health/db");

        assertThat(health.<String>read("$.status")).isEqualTo("UP");
        assertThat(health.<Map<String, ?>>read("$.components")).containsOnlyKeys("dataSource", "reports");
        assertThat(health.<Map<String, ?>>read("$.components.reports.details"))
                .containsKeys("heartbeat", "active", "idle", "waiting");
        assertThat(get("/metrics/pool.connections.max?tag=pool:reports").<Double>read("$.measurements[0].value"))
                .isEqualTo(2);
        assertThat(get("/metrics/pool.connections.acquire").<List<String>>read("$.availableTags[0].values"))
                .containsExactlyInAnyOrder("orders", "reports");
    }

    @Test
    void theEndpointReportsAndResizes() {
        jdbc.queryForObject("SELECT 42", Integer.class);

        actuator()
                .post()
                .uri("/pool/orders")
                .contentType(MediaType.APPLICATION_JSON)
                .body("{\"action\": \"resize\", \"maxSize\": 6}")
                .retrieve()
                .toBodilessEntity();

        DocumentContext report = get("/pool");
        assertThat(report.<Integer>read("$.pools.orders.counts.maxSize")).isEqualTo(6);
        assertThat(report.<List<String>>read("$.pools.orders.statements[*].sql"))
                .contains("SELECT ?");
        assertThat(report.<Map<String, ?>>read("$.pools.reports.settings")).containsKey("read-only");
    }

    private DocumentContext get(String path) {
        return JsonPath.parse(actuator()
                .get()
                .uri(path)
                .accept(MediaType.APPLICATION_JSON)
                .retrieve()
                .body(String.class));
    }

    private RestClient actuator() {
        return RestClient.create("http://127.0.0.1:" + port + "/actuator");
    }
}
