package dev.pulsepool.spring.endpoint;

import static dev.pulsepool.spring.endpoint.WebApp.get;
import static dev.pulsepool.spring.endpoint.WebApp.json;
import static dev.pulsepool.spring.endpoint.WebApp.post;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.pulsepool.CloseReason;
import dev.pulsepool.PulseDataSource;
import java.net.URI;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test starts one application, under MVC or WebFlux, and checks all that its settings promise. */
class EndpointOverHttpTest {

    private static final String JSON = "application/json";
    private static final String BROWSER = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    @ParameterizedTest
    @ValueSource(strings = {"servlet", "reactive"})
    void onceExposedItReportsEveryPoolAndChangesNone(String type) throws Exception {
        try (WebApp app = new WebApp(type);
                Connection held = app.pool("orders").getConnection()) {
            try (Statement statement = held.createStatement()) {
                statement.execute("SELECT v FROM t WHERE pin = 's3cret'");
            }
            URI endpoint = app.address("server", "/actuator/pool");

            assertJsonForCurlAndAPageForBrowsers(endpoint);
            JsonNode orders = json(get(endpoint, JSON)).at("/pools/orders");
            assertThat(orders.at("/counts/active").asInt()).isEqualTo(1);
            assertThat(orders.at("/heartbeat/state").asText()).isEqualTo("OK");
            assertThat(orders.at("/settings/max-size").asText()).isEqualTo("2");
            assertThat(orders.at("/statements/0/sql").asText()).isEqualTo("SELECT v FROM t WHERE pin = ?");
            assertThat(orders.at("/findings").isArray()).isTrue();
            assertThat(orders.findValuesAsText("holder"))
                    .containsExactly(Thread.currentThread().getName());
            URI one = URI.create(endpoint + "/orders");
            await().atMost(PATIENCE)
                    .until(() -> json(get(one, JSON))
                            .get("history")
                            .findValuesAsText("active")
                            .contains("1"));

            assertThat(post(one, JSON, "{\"action\": \"suspend\"}").statusCode())
                    .isEqualTo(405);
            assertThat(app.pool("orders").suspended()).isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"servlet", "reactive"})
    void onItsOwnPortAndPathWithAccessGrantedItChangesAPool(String type) throws Exception {
        try (WebApp app = new WebApp(
                type,
                "management.server.port=0",
                "management.server.address=127.0.0.1",
                "management.endpoints.web.base-path=/ops",
                "management.endpoint.pool.access=unrestricted")) {
            assertJsonForCurlAndAPageForBrowsers(app.address("management", "/ops/pool"));
            assertThat(get(app.address("server", "/ops/pool"), JSON).statusCode())
                    .isEqualTo(404);

            URI orders = app.address("management", "/ops/pool/orders");
            PulseDataSource pool = app.pool("orders");
            assertBadRequestsAreExplained(orders, app.address("management", "/ops/pool/nope"));
            assertThat(pool.statistics().maxSize()).isEqualTo(2);
            assertThat(pool.suspended()).isFalse();

            assertThat(change(orders, "{'action': 'resize', 'maxSize': 4, 'minIdle': 3}")
                            .at("/counts/minIdle")
                            .asInt())
                    .isEqualTo(3);
            assertThat(pool.statistics().maxSize()).isEqualTo(4);
            change(orders, "{'action': 'retire'}");
            await().atMost(PATIENCE).until(() -> closedConnections(pool) > 0);
            assertThat(change(orders, "{'action': 'suspend'}").get("status").asText())
                    .isEqualTo("SUSPENDED");
            assertThat(pool.suspended()).isTrue();
            change(orders, "{'action': 'resume'}");
            assertThat(pool.suspended()).isFalse();
        }
    }

    private static void assertJsonForCurlAndAPageForBrowsers(URI endpoint) throws Exception {
        HttpResponse<String> curl = get(endpoint, "*/*");
        assertThat(curl.headers().firstValue("Content-Type").orElseThrow()).contains("json");
        assertThat(json(curl).get("pools").fieldNames()).toIterable().containsExactly("orders", "reports");
        assertThat(json(curl).at("/pools/reports/status").asText()).isEqualTo("UNKNOWN");
        assertThat(curl.body()).doesNotContain("s3cret");

        HttpResponse<String> page = get(endpoint, BROWSER);
        assertThat(page.headers().firstValue("Content-Type").orElseThrow()).startsWith("text/html");
        assertThat(page.body())
                .startsWith("<!DOCTYPE html>")
                .contains("default-src 'none'; script-src 'sha256-")
                .doesNotContain("://", "unsafe-", "innerHTML");
    }

    private static void assertBadRequestsAreExplained(URI pool, URI noPool) throws Exception {
        assertRefused(pool, "{}", 400, "action must be resize, suspend, resume or retire");
        assertRefused(pool, "{'action': 'drop'}", 400, "action must be");
        assertRefused(pool, "{'action': 'resize'}", 400, "needs maxSize");
        assertRefused(pool, "{'action': 'resize', 'maxSize': 2.5}", 400, "maxSize must be a whole number");
        assertRefused(pool, "{'action': 'resize', 'maxSize': 0}", 400, "1 to 10000");
        assertRefused(pool, "{'action': 'resize', 'maxSize': 3, 'minIdle': 9}", 400, "min-idle");
        assertRefused(pool, "{'action': 'suspend', 'maxSize': 3}", 400, "only resize");
        assertRefused(noPool, "{'action': 'suspend'}", 404, "[orders, reports]");
        assertThat(get(noPool, "*/*").statusCode()).isEqualTo(404);
        assertThat(post(pool, JSON, "{").statusCode()).isEqualTo(400);
        assertThat(post(URI.create(pool + "?action=suspend"), "text/plain", "").statusCode())
                .isEqualTo(415);
    }

    private static void assertRefused(URI address, String body, int status, String reason) throws Exception {
        HttpResponse<String> response = post(address, JSON, body.replace('\'', '"'));
        assertThat(response.statusCode()).as(body).isEqualTo(status);
        assertThat(json(response).get("error").asText()).contains(reason);
    }

    private static JsonNode change(URI address, String body) throws Exception {
        HttpResponse<String> response = post(address, JSON, body.replace('\'', '"'));
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return json(response);
    }

    private static long closedConnections(PulseDataSource pool) {
        long closed = 0;
        for (CloseReason reason : CloseReason.values()) {
            closed += pool.statistics().closed(reason);
        }
        return closed;
    }
}
