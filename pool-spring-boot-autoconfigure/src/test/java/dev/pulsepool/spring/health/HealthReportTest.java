package dev.pulsepool.spring.health;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.HeartbeatState;
import dev.pulsepool.HeartbeatStatus;
import dev.pulsepool.PulseDataSource;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class HealthReportTest {

    @Test
    void aStaleBeatIsDown() {
        record Beat(
                HeartbeatState state,
                Duration age,
                boolean stale,
                Duration latency,
                String lastError,
                String loginFailure)
                implements HeartbeatStatus {}
        Beat overdue = new Beat(HeartbeatState.OK, Duration.ofMinutes(5), true, null, null, null);

        try (PulseDataSource pool = new PulseDataSource()) {
            assertThat(HealthReport.of(overdue, pool.statistics()).status()).isEqualTo("DOWN");
        }
    }
}
