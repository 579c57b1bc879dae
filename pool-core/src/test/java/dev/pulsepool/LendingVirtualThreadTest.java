package dev.pulsepool;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.testkit.FakeDatabase;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

@EnabledForJreRange(min = JRE.JAVA_21, disabledReason = "Virtual threads need Java 21")
class LendingVirtualThreadTest {
    @Test
    void twoThousandVirtualThreadsShareTenConnectionsOnTwoCarriers() throws Exception {
        // The number of carriers is fixed when a JVM first uses them.
        ChildJvm.run(
                Load.class, "-Djdk.virtualThreadScheduler.parallelism=2", "-Djdk.virtualThreadScheduler.maxPoolSize=2");
    }

    static final class Load {
        private Load() {}

        public static void main(String[] args) throws Exception {
            ExecutorService virtual = (ExecutorService)
                    Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
            try (FakeDatabase database = new FakeDatabase();
                    PulseDataSource pool = PulseDataSource.builder()
                            .url(database.url())
                            .connectionTimeout(ofSeconds(60))
                            .build()) {
                CountDownLatch gate = new CountDownLatch(1);
                Callable<Void> borrower = () -> {
                    try (Connection connection = pool.getConnection()) {
                        gate.await();
                        // No holder gets on unless an unrelated virtual thread finds a carrier.
                        virtual.submit(() -> {}).get();
                        connection.setAutoCommit(false);
                        execute(connection, "UPDATE t");
                    }
                    return null;
                };
                List<Future<Void>> borrowers = Stream.generate(() -> virtual.submit(borrower))
                        .limit(2000)
                        .toList();
                await().atMost(ofSeconds(60))
                        .until(() -> pool.statistics().waiting() == 1990
                                && pool.statistics().active() == 10);
                virtual.execute(gate::countDown);
                for (Future<Void> each : borrowers) {
                    each.get();
                }
                assertThat(database.connections().stream()
                                .mapToInt(server -> server.sql().size())
                                .sum())
                        .isEqualTo(2000);
            }
        }
    }
}
