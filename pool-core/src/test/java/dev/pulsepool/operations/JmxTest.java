package dev.pulsepool.operations;

import static dev.pulsepool.operations.Traffic.eventually;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePoolMXBean;
import dev.pulsepool.testkit.FakeDatabase;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.management.JMX;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(90)
class JmxTest {
    private static final MBeanServer SERVER = ManagementFactory.getPlatformMBeanServer();

    @AutoClose
    final FakeDatabase database = new FakeDatabase();

    private PulseDataSource.Builder settings(String name) {
        return PulseDataSource.builder()
                .name(name)
                .url(database.url())
                .maxSize(1)
                .jmxEnabled(true)
                .shutdownTimeout(Duration.ZERO);
    }

    private static ObjectName nameOf(String pool) throws Exception {
        return new ObjectName("dev.pulsepool:type=Pool,name=" + pool);
    }

    @Test
    void poolIsRegisteredOnlyIfEnabledAndUntilItCloses() throws Exception {
        ObjectName name = nameOf(ObjectName.quote("a:b,c=*"));
        try (PulseDataSource off = settings("a:b,c=*").jmxEnabled(false).build()) {
            assertThat(SERVER.isRegistered(name)).isFalse();
            PulseDataSource on = settings(off.name()).build();
            settings(off.name()).build().close();
            assertThat(SERVER.isRegistered(name))
                    .as("after a namesake has closed")
                    .isTrue();
            on.close();
            assertThat(SERVER.isRegistered(name)).isFalse();
        }
    }

    @Test
    void poolThatFailsToStartIsNotLeftRegistered() throws Exception {
        database.refuseConnects();
        assertThatThrownBy(settings("failed")::build).hasMessageContaining("refused");
        assertThat(SERVER.isRegistered(nameOf("failed"))).isFalse();
    }

    @Test
    void beanShowsReplicasAndWhyReadsFellBack() throws Exception {
        try (FakeDatabase dead = new FakeDatabase()) {
            dead.refuseConnects();
            try (PulseDataSource pool = settings("split")
                    .replica("a", dead.url())
                    .routingConsistency("any")
                    .build()) {
                PulsePoolMXBean bean = JMX.newMXBeanProxy(SERVER, nameOf("split"), PulsePoolMXBean.class);
                Awaitility.await()
                        .atMost(ofMinutes(1))
                        .until(() -> bean.getReplicas().get("a").getState().equals("DOWN"));
                try (Connection connection = pool.getConnection()) {
                    connection.setReadOnly(true);
                    connection.setAutoCommit(false);
                    connection.createStatement().executeQuery("SELECT 1");
                }
                bean.reconfigure("replicas.a.max-size", "4");

                PulsePoolMXBean.Replica replica = bean.getReplicas().get("a");
                assertThat(replica.getProblem()).contains("refused");
                assertThat(replica.getLagMillis()).isNull();
                assertThat(replica.getReads()).isZero();
                assertThat(replica.getMaxSize()).isEqualTo(4);
                assertThat(bean.getFallbacks()).containsEntry("NO_REPLICA", 1L);
            }
        }
    }

    @Test
    void beanShowsStatisticsAndHoldersAndControlsThePool() throws Exception {
        try (PulseDataSource pool =
                settings("managed").leakSuspectTimeout(ofMinutes(10)).build()) {
            PulsePoolMXBean bean = JMX.newMXBeanProxy(SERVER, nameOf("managed"), PulsePoolMXBean.class);
            try (Connection held = pool.getConnection()) {
                assertThat(List.of(bean.getActive(), bean.getIdle(), bean.getOpen()))
                        .containsExactly(1, 0, 1);
                assertThat(bean.getHolders())
                        .singleElement()
                        .asString()
                        .contains(Thread.currentThread().getName(), "JmxTest");
                assertThat(bean.evict(pool.connections().get(0).id())).isTrue();
                assertThat(held.isClosed()).isFalse();
            }
            bean.setMaxSize(3);
            bean.setMinIdle(3);
            eventually().until(() -> bean.getIdle() == 3 && bean.getClosed() == 1);
            bean.retireAll();
            eventually().until(() -> bean.getIdle() == 3 && bean.getClosed() == 4);

            assertThatThrownBy(() -> bean.reconfigure("max-size", "0"))
                    .isExactlyInstanceOf(IllegalArgumentException.class)
                    .hasMessageContaining("max-size");

            assertThat(bean.suspend(30_000)).isTrue();
            assertThat(bean.isSuspended()).isTrue();
            bean.resume();
            eventually()
                    .until(() -> bean.getIdle() == 3 && bean.getHeartbeatState().equals("OK"));
        }
    }

    @Test
    void beanNotifiesOfSuspectAbandonedExhaustedAndHeartbeat() throws Exception {
        List<String> types = new CopyOnWriteArrayList<>();
        try (PulseDataSource pool = settings("noisy")
                .leakSuspectTimeout(ofMillis(10))
                .heartbeatPeriod(ofMillis(20))
                .build()) {
            SERVER.addNotificationListener(
                    nameOf("noisy"), (notice, unused) -> types.add(notice.getType()), null, null);
            pool.getConnection();
            assertThatThrownBy(() -> pool.getConnection(Duration.ZERO)).isInstanceOf(SQLException.class);
            pool.setLeakAbandonTimeout(ofMillis(20));
            eventually()
                    .until(() -> types.contains("pulsepool.abandoned")
                            && pool.heartbeat().up());
            assertThat(types).contains("pulsepool.suspect", "pulsepool.exhausted");

            types.clear();
            database.refuseConnects();
            database.killAll();
            eventually()
                    .until(() -> types.contains("pulsepool.heartbeat")
                            && !pool.heartbeat().up());
        }
    }
}
