package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import java.sql.Connection;
import java.sql.SQLTransientConnectionException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(90)
class OneOffTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private Connection oneOff() {
        return AlternateUsersTest.served(pool, pool.engine()::borrowOneOff);
    }

    @Test
    void oneOffHasThePoolsSettingsIsCountedApartAndClosesOnReturn() throws Exception {
        pool.start("max-size=1", "init-sql=SET x", "auto-commit=false").borrow();
        Connection job = oneOff();
        execute(job, "INSERT lost");
        FakeConnection physical = pool.database.connections().get(2);

        assertThat(physical.sql()).containsExactly("SET x", "INSERT lost");
        assertThat(pool.statistics().oneOff()).isOne();
        assertThat(pool.statistics().open()).isOne();
        assertThat(pool.statistics().opened()).isOne();
        assertThat(pool.engine().reports().connections())
                .filteredOn(ConnectionInfo::oneOff)
                .hasSize(1);

        pool.giveBack(List.of(job));
        pool.until(physical::isClosed);
        assertThat(pool.database.committed()).doesNotContain("INSERT lost");
        assertThat(pool.statistics().oneOff()).isZero();
    }

    @Test
    void longJobIsNeitherALeakNorCutByTheLifetime() throws Exception {
        pool.start("max-size=1", "leak.abandon-timeout=5s", "max-lifetime=10s");
        Connection job = oneOff();
        pool.advance(ofMinutes(1));

        execute(job, "INSERT kept");
        assertThat(pool.database.committed()).containsExactly("INSERT kept");
        assertThat(pool.statistics().leaks()).isZero();
    }

    @Test
    void atMostMaxSizeAreOpenAtOnce() throws Exception {
        pool.start("max-size=1");
        Connection first = oneOff();
        pool.engine().control().reconfigure(Map.of("connection-timeout", "20ms"));
        assertThatThrownBy(this::oneOff).hasCauseInstanceOf(SQLTransientConnectionException.class);

        pool.engine().control().reconfigure(Map.of("connection-timeout", "25s"));
        first.close();
        assertThat(oneOff().isClosed()).isFalse();
        assertThat(pool.database.peakOpenCount()).isEqualTo(3);
    }
}
