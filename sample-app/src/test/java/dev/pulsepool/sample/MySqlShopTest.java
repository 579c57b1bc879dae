package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.OracleMySql;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.test.context.ContextConfiguration;

/** The service on Oracle MySQL, set up through the environment as docs/start.md shows. */
@ContextConfiguration(initializers = MySqlShopTest.Variables.class)
class MySqlShopTest extends ShopRoutes {

    private static TestDatabase database;

    @BeforeAll
    static void createDatabase() {
        database = OracleMySql.shared().createDatabase();
    }

    @Test
    void anOrderArrivesInMySql() throws SQLException {
        long id = order("filters", 7).number("$.id");

        try (Connection connection = database.connect(JdbcFlavor.MYSQL);
                ResultSet row =
                        connection.createStatement().executeQuery("SELECT quantity FROM orders WHERE id = " + id)) {
            assertThat(row.next()).isTrue();
            assertThat(row.getInt(1)).isEqualTo(7);
        }
        assertThat(get("/actuator/pool/orders").text("$.status")).isEqualTo("HEALTHY");
    }

    /** Takes the place of the process's environment. */
    static class Variables implements ApplicationContextInitializer<ConfigurableApplicationContext> {

        @Override
        public void initialize(ConfigurableApplicationContext context) {
            String url = "jdbc:mysql://" + database.server().host() + ":"
                    + database.server().port() + "/" + database.name();
            Map<String, Object> variables =
                    Map.of("POOL_URL", url, "POOL_USERNAME", database.user(), "POOL_PASSWORD", database.password());
            String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
            context.getEnvironment()
                    .getPropertySources()
                    .replace(name, new SystemEnvironmentPropertySource(name, variables));
        }
    }
}
