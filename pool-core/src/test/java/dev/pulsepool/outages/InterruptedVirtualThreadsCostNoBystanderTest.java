package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.util.Collections;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

/** An interrupt closes a virtual thread's socket, which says nothing about the pool's other connections. */
@Tag("long")
@EnabledForJreRange(min = JRE.JAVA_21, disabledReason = "Virtual threads need Java 21")
class InterruptedVirtualThreadsCostNoBystanderTest {

    private static final int QUERIES = 200;

    @SideBySide
    Stream<DynamicTest> aBystanderPaysUnderOneAndAHalfTripsAQuery() {
        return Cases.each(Cases.DRIVERS, Contender.ALL, trial -> {
            FaultRelay relay = trial.relay();
            Pool pool = trial.start(trial.pool(relay.port()).maxSize(10));
            long login = Collections.min(relay.roundTripsPerConnection());
            trial.ready();
            relay.resetCounts();
            AtomicInteger interrupted = new AtomicInteger();
            Future<?> interrupts = inBackground(() -> interruptFourASecond(trial.flavor, pool, interrupted));
            trial.own(() -> interrupts.cancel(true));

            for (int i = 0; i < QUERIES; i++) {
                query(pool.source(), "SELECT 1");
                Thread.sleep(50);
            }

            // All that is left after the replacements' logins, and each victim's query and check.
            long trips = relay.roundTrips() - login * relay.dials() - 2L * interrupted.get();
            assertThat(interrupted).as("queries that an interrupt ended").hasValueGreaterThan(5);
            assertThat((double) trips / QUERIES).as("trips a query").isLessThan(1.5);
        });
    }

    private static Void interruptFourASecond(JdbcFlavor flavor, Pool pool, AtomicInteger interrupted) throws Exception {
        String sql = flavor.isPostgres() ? "SELECT pg_sleep(1)" : "SELECT SLEEP(1)";
        for (int i = 0; i < 400; i++) {
            // Borrowed here, so that the interrupt meets the query and not the borrow.
            inBackground(() -> {
                try (Connection connection = pool.borrow()) {
                    Runnable victim = () -> {
                        if (catchThrowable(() -> query(connection, sql)) != null) {
                            interrupted.incrementAndGet();
                        }
                    };
                    Thread thread = (Thread) Thread.class
                            .getMethod("startVirtualThread", Runnable.class)
                            .invoke(null, victim);
                    Thread.sleep(200);
                    thread.interrupt();
                    thread.join();
                    return null;
                }
            });
            Thread.sleep(250);
        }
        return null;
    }
}
