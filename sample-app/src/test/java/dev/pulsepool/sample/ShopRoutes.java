package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.test.context.TestPropertySource;

/** What the service does on any server. */
@TestPropertySource(properties = "pool.connection-timeout=1m")
abstract class ShopRoutes extends HttpTest {

    @Autowired
    private DataSource dataSource;

    @Test
    void anOrderIsStoredAndTakesItsStock() {
        long stock = get("/products").number("$[2].stock");

        Answer placed = order("kettle", 2);

        assertThat(placed.status()).isEqualTo(201);
        assertThat(get("/orders/" + placed.number("$.id")).number("$.totalCents"))
                .isEqualTo(9800);
        assertThat(get("/products").number("$[2].stock")).isEqualTo(stock - 2);
    }

    @Test
    void anOrderBeyondTheStockIsRolledBack() {
        String sales = get("/reports/slow?seconds=0").body();

        assertThat(order("grinder", 21).status()).isEqualTo(409);
        assertThat(get("/reports/slow?seconds=0").body()).contains("orders").isEqualTo(sales);
    }

    @Test
    void badRequestsAreToldWhatIsWrong() {
        assertThat(order("kettle", 0).text("$.detail")).startsWith("quantity");
        assertThat(order("'; DROP TABLE orders", 1).status()).isEqualTo(404);
        assertThat(get("/orders/987654").status()).isEqualTo(404);
        assertThat(get("/reports/slow?seconds=31").text("$.detail")).startsWith("seconds");
    }

    @Test
    void aFullPoolShowsItsWaiterAndStaysUp() throws SQLException {
        List<Connection> all = new ArrayList<>();
        CompletableFuture<Answer> report;
        try {
            while (all.size() < 5) {
                all.add(dataSource.getConnection());
            }
            report = getLater("/reports/slow?seconds=0");
            await().until(() -> gauge("waiting") == 1);

            assertThat(gauge("active")).isEqualTo(5);
            assertThat(gauge("idle")).isZero();
            Answer health = get("/actuator/health");
            assertThat(health.text("$.components.db.status")).isEqualTo("UP");
            assertThat(health.number("$.components.db.details.waiting")).isEqualTo(1);
        } finally {
            for (Connection connection : all) {
                connection.close();
            }
        }
        assertThat(report.join().status()).isEqualTo(200);
    }

    @Test
    void prometheusCanScrapeThePool() {
        assertThat(get("/actuator/prometheus").body())
                .contains("pool_connections_max{pool=\"orders\"} 5.0", "pool_heartbeat_up{pool=\"orders\"} 1.0");
    }

    private long gauge(String name) {
        return get("/actuator/metrics/pool.connections." + name).number("$.measurements[0].value");
    }
}
