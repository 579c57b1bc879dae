package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.springframework.context.ApplicationContext;

/** Users' dashboards and alerts read the meters up to release 0.2.0. The lists grow with a release, and never shrink. */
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
            pool.connections.pinned GAUGE pool
            pool.connections.resets COUNTER pool
            pool.connections.timeouts COUNTER pool
            pool.connections.usage TIMER pool
            pool.connections.waiting GAUGE pool
            pool.handles.open GAUGE pool
            pool.heartbeat.latency TIMER pool
            pool.heartbeat.up GAUGE pool
            pool.logins.failing GAUGE pool
            pool.suspended GAUGE pool""";

    private static final String OF_REPLICAS = """
            pool.replica.connections.active GAUGE pool,replica
            pool.replica.connections.idle GAUGE pool,replica
            pool.replica.connections.max GAUGE pool,replica
            pool.replica.connections.waiting GAUGE pool,replica
            pool.replica.lag GAUGE pool,replica
            pool.replica.reads COUNTER pool,replica
            pool.replica.share GAUGE pool,replica
            pool.replica.state GAUGE pool,replica,state
            pool.replica.up GAUGE pool,replica
            pool.routing.fallbacks COUNTER pool,reason""";

    private static final String OF_XA = """
            pool.xa.indoubt.age GAUGE pool
            pool.xa.indoubt.branches GAUGE pool""";

    private static final String IN_HIKARIS_NAMES = """
            hikaricp.connections GAUGE pool
            hikaricp.connections.acquire TIMER pool
            hikaricp.connections.active GAUGE pool
            hikaricp.connections.creation TIMER pool
            hikaricp.connections.idle GAUGE pool
            hikaricp.connections.max GAUGE pool
            hikaricp.connections.min GAUGE pool
            hikaricp.connections.pending GAUGE pool
            hikaricp.connections.timeout COUNTER pool
            hikaricp.connections.usage TIMER pool""";

    private static final String REASONS = """
            idle lifetime surplus broken demoted dirty silent abandoned evicted shutdown""";

    @Test
    void everyReleasedMeterKeepsItsNameTypeAndTags() {
        pooled(METRICS).run(context -> {
            assertMeters(context, METERS);
            assertTagValues(context, "pool.connections.closed", "reason", REASONS);
        });
    }

    @Test
    void soDoThoseOfReplicas() {
        try (FakeDatabase replica = new FakeDatabase()) {
            pooled(METRICS)
                    .withPropertyValues("pool.routing.consistency=any", "pool.replicas.a.url=" + replica.url())
                    .run(context -> {
                        assertMeters(context, OF_REPLICAS);
                        assertTagValues(context, "pool.replica.state", "state", "starting up lagging down unusable");
                        assertTagValues(
                                context,
                                "pool.routing.fallbacks",
                                "reason",
                                "behind no_replica busy no_positions session statement");
                    });
        }
    }

    @Test
    void soDoThoseOfXa() {
        application(JDBC, METRICS)
                .withBean(PulseDataSource.class, () -> new DoubtingPool(database))
                .run(context -> assertMeters(context, OF_XA));
    }

    @Test
    void soDoThoseInHikarisNames() {
        pooled(METRICS)
                .withPropertyValues("pool.metrics.hikari-names=true")
                .run(context -> assertMeters(context, IN_HIKARIS_NAMES));
    }

    private static void assertMeters(ApplicationContext context, String released) {
        assertThat(context.getBean(MeterRegistry.class).getMeters())
                .map(ReleasedMetersTest::describe)
                .contains(released.split("\n"));
    }

    private static void assertTagValues(ApplicationContext context, String name, String tag, String released) {
        assertThat(context.getBean(MeterRegistry.class).get(name).meters())
                .map(meter -> meter.getId().getTag(tag))
                .contains(released.split("\\s+"));
    }

    private static String describe(Meter meter) {
        Meter.Id id = meter.getId();
        return id.getName() + " " + id.getType() + " "
                + id.getTags().stream().map(Tag::getKey).collect(Collectors.joining(","));
    }
}
