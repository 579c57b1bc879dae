package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Users' dashboards and alerts read the meters of release 0.1.0. The lists may grow with a release, and never shrink. */
class ReleasedMetersTest extends StarterTest {

    private static final String METERS = """
            pool.connections.acquire TIMER pool
            pool.connections.active GAUGE pool
            pool.connections.closed COUNTER pool,reason
            pool.connections.creation TIMER pool
            pool.connections.idle GAUGE pool
            pool.connections.leaks COUNTER pool
            pool.connections.max GAUGE pool
            pool.connections.min GAUGE pool
            pool.connections.open GAUGE pool
            pool.connections.timeouts COUNTER pool
            pool.connections.usage TIMER pool
            pool.connections.waiting GAUGE pool
            pool.heartbeat.latency TIMER pool
            pool.heartbeat.up GAUGE pool""";

    private static final String REASONS = """
            idle lifetime surplus broken demoted dirty silent abandoned evicted shutdown""";

    @Test
    void everyReleasedMeterKeepsItsNameTypeAndTags() {
        pooled(METRICS).run(context -> {
            MeterRegistry registry = context.getBean(MeterRegistry.class);

            assertThat(registry.getMeters()).map(ReleasedMetersTest::describe).contains(METERS.split("\n"));
            assertThat(registry.get("pool.connections.closed").meters())
                    .map(meter -> meter.getId().getTag("reason"))
                    .contains(REASONS.split("\\s+"));
        });
    }

    private static String describe(Meter meter) {
        Meter.Id id = meter.getId();
        return id.getName() + " " + id.getType() + " "
                + id.getTags().stream().map(Tag::getKey).collect(Collectors.joining(","));
    }
}
