package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ManualClockTest {
    private final ManualClock clock = new ManualClock();
    private final long start = clock.nanoTime();
    private final List<Long> ranAt = new ArrayList<>();

    private void record() {
        ranAt.add(clock.nanoTime() - start);
    }

    @Test
    void runsDueTasksInTimeOrderIncludingThoseScheduledMeanwhile() {
        clock.schedule(this::record, 30);
        clock.schedule(() -> clock.schedule(this::record, 5), 10);
        clock.schedule(this::record, 20).cancel(false);
        clock.schedule(this::record, Long.MAX_VALUE);

        clock.advance(Duration.ofNanos(40));

        assertThat(ranAt).containsExactly(15L, 30L);
        assertThat(clock.nanoTime() - start).isEqualTo(40);
        assertThat(clock.pendingTasks()).isOne();
    }

    @Test
    void aTaskThatThrowsFailsTheTest() {
        clock.schedule(
                () -> {
                    throw new IllegalStateException("broken");
                },
                0);

        assertThatThrownBy(clock::runDue).hasRootCauseMessage("broken");
    }
}
