package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static dev.pulsepool.outages.Waiting.inBackground;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** One connection's break costs the other borrowers neither their connections nor a crowd of threads. */
@Tag("long")
class BorrowersDoNotPayForDoubtTest {

    @SideBySide
    Stream<DynamicTest> aBorrowerKeepsItsSoundConnectionWhenAnotherBreaks() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            Pool pool = trial.start(trial.pool(trial.relay().port()).maxSize(2));
            Connection direct = trial.connect();
            Connection sound = trial.own(pool.borrow());
            Connection doomed = trial.own(pool.borrow());
            Sql.kill(trial.flavor, direct, List.of(query(doomed, Sql.sessionId(trial.flavor))));
            trial.ready();
            CountDownLatch end = new CountDownLatch(1);
            trial.own(end::countDown);
            for (int i = 0; i < 2; i++) {
                inBackground(() -> {
                    try (Connection longJob = pool.borrow()) {
                        return end.await(1, TimeUnit.MINUTES);
                    }
                });
            }
            eventually("both jobs wait").until(() -> pool.waiting() == 2);

            assertThatThrownBy(() -> query(doomed, "SELECT 1")).isInstanceOf(SQLException.class);
            doomed.close();

            assertThat(inBackground(() -> query(sound, "SELECT 1")))
                    .succeedsWithin(ofSeconds(2))
                    .isEqualTo("1");
        });
    }

    @SideBySide
    Stream<DynamicTest> oneBreakAmong300ConnectionsTakesAtMost32Threads() {
        try (TestServer server = JdbcFlavor.CONNECTOR_J.launchServer("--max-connections=1000")) {
            return Cases.each(List.of(JdbcFlavor.CONNECTOR_J), Contender.ALL, trial -> {
                trial.databaseOn(server);
                FaultRelay relay = trial.relay();
                // Checks that take no time would never overlap.
                relay.latency(ofMillis(3));

                String threads = trial.fork(OneBreak.class, List.of("-Dtest.log=OFF"), trial.url(relay.port()))
                        .output(Cases.LIMIT);

                assertThat(Integer.parseInt(threads.strip())).as("threads").isBetween(1, 32);
            });
        }
    }

    /** Prints the most threads that the pool had after the break. In its own JVM, no other pool shares them. */
    static final class OneBreak {
        private OneBreak() {}

        public static void main(String[] arguments) throws Exception {
            Pool pool = PoolSpec.of(arguments).maxSize(300).open();
            eventually("the pool has filled").atMost(ofMinutes(2)).until(() -> pool.idle() == 300);
            eventually("the workers of the fill have ended")
                    .atMost(ofSeconds(90))
                    .until(() -> PoolThreads.names().size() <= 32);
            try (Connection direct = DriverManager.getConnection(arguments[1], arguments[2], arguments[3]);
                    Connection doomed = pool.borrow()) {
                Sql.kill(JdbcFlavor.CONNECTOR_J, direct, List.of(query(doomed, "SELECT CONNECTION_ID()")));
                assertThatThrownBy(() -> query(doomed, "SELECT 1")).isInstanceOf(SQLException.class);
            }
            int most = 0;
            for (int i = 0; i < 100; i++) {
                most = Math.max(most, PoolThreads.names().size());
                query(pool.source(), "SELECT 1");
                Thread.sleep(20);
            }
            System.out.println(most);
            System.exit(0);
        }
    }
}
