package dev.pulsepool;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A pool in JMX, under {@code dev.pulsepool:type=Pool,name=NAME} when {@code jmx.enabled} is set. It sends the
 * notifications {@code pulsepool.suspect}, {@code .abandoned}, {@code .exhausted} and {@code .heartbeat}. Later releases
 * may add methods, so do not implement this interface.
 */
public interface PulsePoolMXBean {

    /** See {@link PoolStatistics#idle()}. */
    int getIdle();

    /** See {@link PoolStatistics#active()}. */
    int getActive();

    /** See {@link PoolStatistics#waiting()}. */
    int getWaiting();

    /** See {@link PoolStatistics#open()}. */
    int getOpen();

    /** See {@link PoolStatistics#oneOff()}. */
    int getOneOff();

    /** See {@link PoolStatistics#opened()}. */
    long getOpened();

    /** Pooled connections closed since the start, for any reason. */
    long getClosed();

    /** See {@link PoolStatistics#timeouts()}. */
    long getTimeouts();

    /** See {@link PoolStatistics#leaks()}. */
    long getLeaks();

    /** The name of the present {@link HeartbeatState}. */
    String getHeartbeatState();

    /** One entry for each lent connection: its id, thread and time held, and its stack if that is recorded. */
    List<String> getHolders();

    /** Each replica by its name. See {@link PulsePool#replicas()}. */
    default Map<String, Replica> getReplicas() {
        return Map.of();
    }

    /** The reads that the primary has served, by the name of the {@link FallbackReason}. Empty without replicas. */
    default Map<String, Long> getFallbacks() {
        return Map.of();
    }

    /** The present {@code max-size}. */
    int getMaxSize();

    /** Changes {@code max-size}. */
    void setMaxSize(int maxSize);

    /** The present {@code min-idle}. */
    int getMinIdle();

    /** Changes {@code min-idle}. */
    void setMinIdle(int minIdle);

    /** See {@link PulsePool#suspended()}. */
    boolean isSuspended();

    /** Changes one setting, as {@link PulsePool#reconfigure} does. */
    void reconfigure(String key, String value);

    /** Suspends the pool, waiting this long for borrowers. See {@link PulsePool#suspend}. */
    boolean suspend(long waitMillis);

    /** See {@link PulsePool#resume()}. */
    void resume();

    /** See {@link PulsePool#retireAll()}. */
    void retireAll();

    /** See {@link PulsePool#evict(long)}. */
    boolean evict(long id);

    /** A {@link ReplicaStatus} as composite data. Later releases may add methods, so do not implement this interface. */
    interface Replica {

        /** The name of its {@link ReplicaState}. */
        String getState();

        /** See {@link ReplicaStatus#problem()}. */
        @Nullable
        String getProblem();

        /** See {@link ReplicaStatus#lag()}. */
        @Nullable
        Long getLagMillis();

        /** See {@link ReplicaStatus#reads()}. */
        long getReads();

        /** See {@link ReplicaStatus#share()}. */
        double getShare();

        /** Its open connections that no borrower holds. */
        int getIdle();

        /** Its connections that borrowers hold. */
        int getActive();

        /** Threads waiting for one of its connections. */
        int getWaiting();

        /** Its present {@code max-size}. */
        int getMaxSize();
    }
}
