package dev.pulsepool;

import java.util.List;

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
}
