package dev.pulsepool.operations;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import java.sql.Connection;
import java.sql.SQLTransientConnectionException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(90)
class QueueAndGrowthTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    @Test
    void fairQueueServesInOrderOfArrivalAndLetsNobodyOvertake() throws Exception {
        Connection held = pool.start("max-size=1", "fair-queue=true").borrow();
        List<CompletableFuture<Connection>> waiters =
                Stream.generate(pool::startBorrow).limit(6).toList();

        for (CompletableFuture<Connection> next : waiters) {
            held.close();
            assertThatThrownBy(() -> pool.engine().borrow(0)).isInstanceOf(SQLTransientConnectionException.class);
            held = next.get(20, TimeUnit.SECONDS);
        }
        assertThat(pool.statistics().waiting()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"true, 1", "false, 4"})
    void lightLoadWithAThreadForEachRequestShrinksToMinIdleOnlyWithLifo(boolean lifo, int left) throws Exception {
        pool.start(
                "max-size=4",
                "initial-size=4",
                "min-idle=1",
                "idle-timeout=5s",
                "eviction-interval=1s",
                "lifo=" + lifo);
        pool.giveBack(pool.borrow(4));
        for (int request = 0; request < 150; request++) {
            pool.borrow().close();
            pool.advance(ofMillis(100));
        }
        assertThat(pool.statistics().open()).isEqualTo(left);
    }

    @Test
    void poolGrowsByAcquireIncrementUpToMaxSize() {
        pool.start("max-size=6", "min-idle=0", "initial-size=1", "acquire-increment=3")
                .borrow(2);
        assertThat(pool.statistics().open()).isEqualTo(4);
        pool.borrow(3);
        assertThat(pool.statistics().open()).isEqualTo(6);
    }

    @ParameterizedTest
    @CsvSource({"-1, 3", "0, 3", "1, 4", "2, 5"})
    void poolGrowsAheadOnceFewAreIdle(int threshold, int open) {
        pool.start("min-idle=0", "initial-size=3", "grow-ahead-threshold=" + threshold)
                .borrow(2);
        pool.advance(ofMillis(200));
        assertThat(pool.statistics().open()).isEqualTo(open);
    }
}
