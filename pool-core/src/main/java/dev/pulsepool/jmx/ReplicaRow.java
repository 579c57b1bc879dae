package dev.pulsepool.jmx;

import dev.pulsepool.PulsePoolMXBean;
import dev.pulsepool.ReplicaStatus;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A replica's status with the getters that JMX turns into composite data. */
final class ReplicaRow implements PulsePoolMXBean.Replica {

    private final ReplicaStatus status;

    ReplicaRow(ReplicaStatus status) {
        this.status = status;
    }

    @Override
    public String getState() {
        return status.state().name();
    }

    @Override
    public @Nullable String getProblem() {
        return status.problem();
    }

    @Override
    public @Nullable Long getLagMillis() {
        Duration lag = status.lag();
        return lag == null ? null : lag.toMillis();
    }

    @Override
    public long getReads() {
        return status.reads();
    }

    @Override
    public double getShare() {
        return status.share();
    }

    @Override
    public int getIdle() {
        return status.statistics().idle();
    }

    @Override
    public int getActive() {
        return status.statistics().active();
    }

    @Override
    public int getWaiting() {
        return status.statistics().waiting();
    }

    @Override
    public int getMaxSize() {
        return status.statistics().maxSize();
    }
}
