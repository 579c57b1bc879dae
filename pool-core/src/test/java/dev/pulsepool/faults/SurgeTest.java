package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** Fifty requests arrive at once at five idle connections, and a connect is slow. */
class SurgeTest {

    private static final int REQUESTS = 50;
    private static final Duration CONNECT = ofMillis(900);

    @OnConnectorJ
    void aSurgeOpensItsConnectionsSideBySide(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = start(scene);
            CountDownLatch allServed = new CountDownLatch(REQUESTS);
            AtomicInteger mostOpening = new AtomicInteger();

            List<Future<?>> requests = atOnce(pool, () -> {
                allServed.countDown();
                allServed.await();
            });

            eventually().until(() -> {
                mostOpening.accumulateAndGet(pool.statistics().opening(), Math::max);
                return allServed.getCount() == 0;
            });
            for (Future<?> request : requests) {
                resultOf(request);
            }
            assertThat(mostOpening.get()).isGreaterThan(REQUESTS / 2);
            assertThat(pool.statistics().open()).isEqualTo(REQUESTS);
        }
    }

    @OnConnectorJ
    void aBlipOpensNextToNone(JdbcFlavor flavor) throws Exception {
        try (Scene scene = new Scene(flavor)) {
            PulseDataSource pool = start(scene);

            for (Future<?> request : atOnce(pool, () -> Thread.sleep(2))) {
                resultOf(request);
            }

            eventually().until(() -> pool.statistics().opening() == 0);
            assertThat(scene.relay.dials()).isLessThanOrEqualTo(3);
        }
    }

    private static PulseDataSource start(Scene scene) throws SQLException {
        scene.relay.delayConnects(CONNECT);
        PulseDataSource pool = scene.start(scene.settings().maxSize(REQUESTS).minIdle(5));
        execute(pool, "SELECT 1");
        return pool;
    }

    private static List<Future<?>> atOnce(PulseDataSource pool, Waiting.Step whileHolding) {
        CyclicBarrier start = new CyclicBarrier(REQUESTS);
        List<Future<?>> requests = new ArrayList<>();
        for (int i = 0; i < REQUESTS; i++) {
            requests.add(inBackground(() -> {
                start.await();
                try (Connection connection = pool.getConnection()) {
                    whileHolding.run();
                    return query(connection, "SELECT 1");
                }
            }));
        }
        return requests;
    }
}
