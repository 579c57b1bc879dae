package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class OracleMySqlTest {
    @Test
    void keepsTheStockSettingsThatTestServersOftenChange() {
        assertThat(
                        OracleMySql.shared()
                                .query(
                                        "SELECT CONCAT_WS(' ', @@log_bin, @@performance_schema, @@max_connect_errors, @@collation_server)"))
                .containsExactly("1 1 100 utf8mb4_0900_ai_ci");
    }

    @Test
    void rootNeedsAPassword() {
        TestServer server = OracleMySql.shared();
        String url = JdbcFlavor.MYSQL.url(server.host(), server.port(), "", true);

        assertThatThrownBy(() -> DriverManager.getConnection(url, "root", "").close())
                .isInstanceOfSatisfying(
                        SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo("28000"));
    }

    @Test
    @Tag("long")
    void launchesAnotherVersionWithTheCallersOptions() {
        try (OracleMySql server = OracleMySql.launchVersion("9.6.0", "--max-connections=17")) {
            assertThat(server.query("SELECT CONCAT(@@version, ' ', @@max_connections)"))
                    .containsExactly("9.6.0 17");
        }
    }
}
