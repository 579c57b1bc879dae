package dev.pulsepool.faults;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.Fault;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Random schedules of troubles on the manual clock. A failure names its seed, which gives the same schedule again. */
class SimulationTest {

    private static final Duration STEP = ofMillis(250);
    private static final Duration RECOVERY = ofSeconds(45);
    // The dials that may be under way when a stall begins, and those that the gate lets through in four minutes.
    private static final int DIAL_BUDGET = 32 + 18;

    @Test
    void aFewSchedules() {
        run(0, 40);
    }

    @Test
    @Tag("long")
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void thousandsOfSchedules() {
        run(40, 2040);
    }

    private static void run(int from, int to) {
        for (int seed = from; seed < to; seed++) {
            try (ManualPool first = new ManualPool()) {
                SimulatedServer server = new SimulatedServer(first);
                try {
                    new Schedule(new SplittableRandom(seed), first, server).run();
                } finally {
                    server.recover();
                    server.crash();
                }
            } catch (AssertionError | Exception e) {
                throw new AssertionError("Seed " + seed + ": " + e, e);
            }
        }
    }

    private static final class Schedule {
        private final SplittableRandom random;
        private final ManualPool first;
        private final SimulatedServer server;
        private final List<ManualPool> pools = new ArrayList<>();
        private final List<CompletableFuture<Connection>> borrows = new ArrayList<>();

        Schedule(SplittableRandom random, ManualPool first, SimulatedServer server) {
            this.random = random;
            this.first = first;
            this.server = server;
        }

        void run() throws Exception {
            for (int count = random.nextInt(1, 4); count > 0; count--) {
                pools.add(start(pools.isEmpty() ? first : first.sibling()));
            }
            Connection resting = first.borrow();
            Connection calling = first.borrow();
            List<FakeConnection> lent = List.of(FakeConnection.of(resting), FakeConnection.of(calling));
            resting.setAutoCommit(false);
            resting.createStatement().execute("INSERT resting");
            Fault lock = lent.get(1).hangOnce("execute");
            CompletableFuture<Integer> call =
                    first.inBackground(() -> calling.createStatement().executeUpdate("INSERT calling"));
            first.until(() -> lock.blocked() == 1);

            for (int troubles = random.nextInt(1, 5); troubles > 0; troubles--) {
                trouble();
            }
            server.recover();
            awaitService();

            assertThat(server.harm).isEmpty();
            assertThat(server.brokenHandshakes).isLessThanOrEqualTo(DIAL_BUDGET);
            lock.release();
            first.until(call::isDone);
            if (!server.hasLost(lent.get(0))) {
                resting.commit();
                assertThat(first.database.committed()).containsOnlyOnce("INSERT resting", "INSERT calling");
            }
        }

        private ManualPool start(ManualPool pool) {
            int size = random.nextInt(3, 9);
            return pool.start(
                    "dialect=mysql",
                    "max-size=" + size,
                    "min-idle=" + random.nextInt(1, size + 1),
                    "username=user" + random.nextInt(2),
                    "max-lifetime=" + (random.nextBoolean() ? "40s" : "30m"),
                    "heartbeat.connection=" + (random.nextBoolean() ? "own" : "pooled"));
        }

        private void trouble() throws SQLException {
            if (random.nextBoolean() || server.down) {
                server.recover();
            }
            switch (random.nextInt(6)) {
                case 0 -> server.answerMillis = random.nextInt(100, 8000);
                case 1 -> server.stalled = true;
                case 2 -> {
                    server.loginMillis = random.nextInt(100, 15_000);
                    server.loginsTakeTurns = random.nextBoolean();
                }
                case 3 -> server.limit = random.nextInt(1, 12);
                case 4 -> server.forget();
                default -> server.crash();
            }
            for (int steps = random.nextInt(2, 200); steps > 0; steps--) {
                if (random.nextInt(20) == 0 && borrows.size() < 6) {
                    borrows.add(pools.get(random.nextInt(pools.size())).startBorrow());
                }
                step();
            }
        }

        private void step() throws SQLException {
            first.advance(STEP);
            first.until(
                    () -> borrows.stream().filter(borrow -> !borrow.isDone()).count()
                            == pools.stream()
                                    .mapToInt(pool -> pool.statistics().waiting())
                                    .sum());
            for (CompletableFuture<Connection> borrow : List.copyOf(borrows)) {
                if (borrow.isDone() && borrows.remove(borrow) && !borrow.isCompletedExceptionally()) {
                    borrow.join().close();
                }
            }
            for (ManualPool pool : pools) {
                assertThat(pool.statistics().open())
                        .isLessThanOrEqualTo(pool.statistics().maxSize());
            }
        }

        private void awaitService() throws SQLException {
            Duration deadline = first.now().plus(RECOVERY);
            for (ManualPool pool : pools) {
                CompletableFuture<Connection> borrow = pool.startBorrow();
                while (!borrow.isDone()
                        || borrow.isCompletedExceptionally()
                        || !pool.heartbeat().up()) {
                    assertThat(first.now())
                            .as("service returns: %s %s", pool.statistics(), pool.heartbeat())
                            .isLessThan(deadline);
                    borrow = borrow.isCompletedExceptionally() ? pool.startBorrow() : borrow;
                    if (!borrow.isDone() && !borrows.contains(borrow)) {
                        borrows.add(borrow);
                    }
                    step();
                }
                borrow.join().close();
            }
        }
    }
}
