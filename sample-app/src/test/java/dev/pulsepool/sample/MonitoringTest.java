package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.jayway.jsonpath.JsonPath;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.Prometheus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.context.TestPropertySource;

/** The dashboard and the alert rules that the project ships, on what a real Prometheus scrapes from this service. */
@Tag("long")
@TestPropertySource(
        properties = {
            "pool.name=orders",
            "pool.max-size=5",
            "pool.min-idle=5",
            "pool.heartbeat.period=200ms",
            "pool.leak.suspect-timeout=500ms",
            "management.prometheus.metrics.export.enabled=true"
        })
class MonitoringTest extends HttpTest {

    private static final Path FOLDER = Path.of("..", "monitoring").toAbsolutePath();
    private static final Path RULES = FOLDER.resolve("alerts.yml");

    private static final DoublePredicate SOME = value -> value > 0 && Double.isFinite(value);
    // Milliseconds in a panel of seconds would be far above this.
    private static final DoublePredicate SECONDS = value -> value > 0 && value < 120;

    /** What each query must show while two of five connections are held, after one of each mishap. */
    private static final Map<String, DoublePredicate> EXPECTED = Map.ofEntries(
            Map.entry("Database", value -> value == 1),
            Map.entry("Logins", value -> value == 0),
            Map.entry("Suspension", value -> value == 0),
            Map.entry("In use", value -> value == 0.4),
            Map.entry("Connections active", value -> value == 2),
            Map.entry("Connections idle", value -> value == 3),
            Map.entry("Connections max", value -> value == 5),
            Map.entry("Waiting borrowers waiting", value -> value == 0),
            Map.entry("Borrows served", SOME),
            Map.entry("Borrows failed", SOME),
            Map.entry("Wait for a connection mean", SECONDS),
            Map.entry("Wait for a connection longest", SECONDS),
            Map.entry("Hold time mean", SECONDS),
            Map.entry("Hold time longest", SECONDS),
            Map.entry("Server latency mean beat", SECONDS),
            Map.entry("Server latency longest connect", SECONDS),
            Map.entry("Connections closed {{reason}}", SOME),
            Map.entry("Resets resets", value -> value > 0 && value < 1),
            Map.entry("Leaks leaks", SOME));

    @Test
    void promtoolFindsEachAlertFiringForItsTroubleAlone() throws IOException {
        Path tests = FOLDER.resolve("alerts-test.yml");
        assertThat(Prometheus.promtool("test", "rules", tests.toString())).contains("SUCCESS");
        assertThat(matches("(?<=alertname: )\\w+", tests)).containsAll(matches("(?<=- alert: )\\w+", RULES));
    }

    @Test
    void everyQueryShowsWhatHappenedToThePool(@Autowired PulseDataSource pool, @LocalServerPort int port)
            throws Exception {
        String dashboard = Files.readString(FOLDER.resolve("dashboard.json"));
        Map<String, String> queries = queriesOf(dashboard);
        assertThat(queries.keySet()).isEqualTo(EXPECTED.keySet());
        try (Prometheus prometheus = Prometheus.scraping(port, RULES)) {
            // A rate shows only what happens after the first scrape.
            await().until(() -> !values(prometheus, "pool_connections_max").isEmpty());
            try (Connection first = pool.getConnection();
                    Connection second = pool.getConnection()) {
                causeMishaps(pool);
                queries.forEach((name, query) -> await().pollInterval(Duration.ofMillis(100))
                        .untilAsserted(() -> assertThat(values(prometheus, query))
                                .as(name)
                                .isNotEmpty()
                                .allMatch(EXPECTED.get(name)::test)));
            }

            for (String variable : JsonPath.<List<String>>read(dashboard, "$.templating.list[1:].query")) {
                String counted = variable.replaceAll("label_values\\((.*), (\\w+)\\)", "count($1 > 0) by ($2)");
                String label = variable.replaceAll(".*, (\\w+)\\)", "$1");
                assertThat(JsonPath.<List<String>>read(prometheus.query(filled(counted)), "$..metric." + label))
                        .as(variable)
                        .hasSize(1);
            }
            // This pool has no replicas and no XA. ReplicaOperationsTest and InDoubtTest find those series.
            for (String series : matches("pool_(?!replica_|xa_)\\w+", RULES)) {
                assertThat(values(prometheus, series)).as(series).hasSize(1);
            }
            await().untilAsserted(() -> assertThat(JsonPath.<List<String>>read(
                            prometheus.query("ALERTS{alertstate='firing'}"), "$..alertname"))
                    .containsExactlyInAnyOrder("PulsePoolBorrowsFailing", "PulsePoolLeaks"));
        }
    }

    /** A borrow that fails, a reset and a replaced connection. The two that the caller holds become leaks. */
    private void causeMishaps(PulseDataSource pool) throws SQLException {
        assertThat(get("/products").status()).isEqualTo(200);
        try (Connection third = pool.getConnection();
                Connection fourth = pool.getConnection();
                Connection fifth = pool.getConnection();
                Statement statement = third.createStatement()) {
            assertThatExceptionOfType(SQLException.class).isThrownBy(() -> pool.getConnection(Duration.ofMillis(1)));
            statement.execute("CREATE TEMPORARY TABLE scratch (id INT)");
            pool.evict(fourth);
        }
    }

    /** The queries by their panel's title and their legend. */
    private static Map<String, String> queriesOf(String dashboard) {
        Map<String, String> queries = new LinkedHashMap<>();
        for (Object panel : JsonPath.<List<Object>>read(dashboard, "$.panels")) {
            for (Map<String, String> target : JsonPath.<List<Map<String, String>>>read(panel, "$.targets")) {
                String legend = target.get("legendFormat").replace("{{job}}/{{pool}}", "");
                String former = queries.put(JsonPath.read(panel, "$.title") + legend, filled(target.get("expr")));
                assertThat(former).isNull();
            }
        }
        return queries;
    }

    /** As Grafana fills in the variables. */
    private static String filled(String query) {
        return query.replace("$__rate_interval", "5m")
                .replace("$job", "application")
                .replace("$instance", ".*")
                .replace("$pool", "orders");
    }

    private static List<Double> values(Prometheus prometheus, String query) {
        return JsonPath.<List<String>>read(prometheus.query(query), "$.data.result[*].value[1]").stream()
                .map(Double::valueOf)
                .toList();
    }

    private static List<String> matches(String pattern, Path file) throws IOException {
        List<String> found = Pattern.compile(pattern)
                .matcher(Files.readString(file))
                .results()
                .map(MatchResult::group)
                .distinct()
                .toList();
        assertThat(found).isNotEmpty();
        return found;
    }
}
