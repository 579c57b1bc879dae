package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.test.context.TestPropertySource;

/** The service as it starts with no URL. The blank URLs keep a developer's POOL_URL out of the test. */
@TestPropertySource(properties = {"pool.url=", "spring.datasource.url="})
@ExtendWith(OutputCaptureExtension.class)
class EmbeddedShopTest extends ShopRoutes {

    @Test
    void theLogAndTheRootPointToThePage(CapturedOutput log, @LocalServerPort int port) {
        assertThat(log).contains("http://localhost:" + port + "/actuator/pool");
        assertThat(get("/").status()).isEqualTo(302);
        assertThat(get("/").body()).contains("/actuator/pool");
    }

    @Test
    void thePoolRunsOnItsOwnDefaults(CapturedOutput log) {
        assertThat(log).contains("embedded MariaDB").doesNotContain("HikariCP");
        assertThat(get("/actuator/pool/orders").text("$.settings['heartbeat.connection']"))
                .isEqualTo("own");
    }
}
