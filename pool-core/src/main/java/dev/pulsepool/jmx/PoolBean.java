package dev.pulsepool.jmx;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulsePool;
import dev.pulsepool.PulsePoolMXBean;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import javax.management.MBeanNotificationInfo;
import javax.management.Notification;
import javax.management.NotificationBroadcasterSupport;
import javax.management.ObjectName;

/** The MXBean. It is not the data source itself, which Spring would then export a second time. */
final class PoolBean extends NotificationBroadcasterSupport implements PulsePoolMXBean {

    private static final Map<PoolEvent.Type, String> NOTIFICATIONS = Map.of(
            PoolEvent.Type.LEAK_SUSPECTED, "pulsepool.suspect",
            PoolEvent.Type.LEAK_ABANDONED, "pulsepool.abandoned",
            PoolEvent.Type.EXHAUSTED, "pulsepool.exhausted",
            PoolEvent.Type.HEARTBEAT_CHANGED, "pulsepool.heartbeat");

    private final PulsePool pool;
    private final ObjectName name;
    private final AtomicLong sequence = new AtomicLong();

    PoolBean(PulsePool pool, ObjectName name) {
        super(new MBeanNotificationInfo(
                NOTIFICATIONS.values().stream().sorted().toArray(String[]::new),
                Notification.class.getName(),
                "Leaks, failed borrows and changes of the server's state"));
        this.pool = pool;
        this.name = name;
    }

    void notifyOf(PoolEvent event) {
        String type = NOTIFICATIONS.get(event.type());
        if (type != null) {
            sendNotification(new Notification(type, name, sequence.incrementAndGet(), event.message()));
        }
    }

    @Override
    public int getIdle() {
        return pool.statistics().idle();
    }

    @Override
    public int getActive() {
        return pool.statistics().active();
    }

    @Override
    public int getWaiting() {
        return pool.statistics().waiting();
    }

    @Override
    public int getOpen() {
        return pool.statistics().open();
    }

    @Override
    public int getOneOff() {
        return pool.statistics().oneOff();
    }

    @Override
    public long getOpened() {
        return pool.statistics().opened();
    }

    @Override
    public long getTimeouts() {
        return pool.statistics().timeouts();
    }

    @Override
    public long getLeaks() {
        return pool.statistics().leaks();
    }

    @Override
    public int getMaxSize() {
        return pool.statistics().maxSize();
    }

    @Override
    public int getMinIdle() {
        return pool.statistics().minIdle();
    }

    @Override
    public long getClosed() {
        PoolStatistics statistics = pool.statistics();
        return Arrays.stream(CloseReason.values()).mapToLong(statistics::closed).sum();
    }

    @Override
    public String getHeartbeatState() {
        return pool.heartbeat().state().name();
    }

    @Override
    public List<String> getHolders() {
        return pool.connections().stream()
                .filter(connection -> connection.state() == ConnectionInfo.State.LENT)
                .map(PoolBean::describe)
                .toList();
    }

    private static String describe(ConnectionInfo lent) {
        StringBuilder text = new StringBuilder("Connection " + lent.id() + ", held for "
                + lent.inStateFor().toMillis() + " ms by thread " + lent.holder());
        lent.borrowedAt().forEach(frame -> text.append("\n\tat ").append(frame));
        return text.toString();
    }

    @Override
    public Map<String, Replica> getReplicas() {
        Map<String, Replica> rows = new LinkedHashMap<>();
        pool.replicas().forEach(status -> rows.put(status.name(), new ReplicaRow(status)));
        return rows;
    }

    @Override
    public Map<String, Long> getFallbacks() {
        Map<String, Long> counts = new LinkedHashMap<>();
        pool.fallbacks().forEach((reason, count) -> counts.put(reason.name(), count));
        return counts;
    }

    @Override
    public void setMaxSize(int maxSize) {
        reconfigure("max-size", Integer.toString(maxSize));
    }

    @Override
    public void setMinIdle(int minIdle) {
        reconfigure("min-idle", Integer.toString(minIdle));
    }

    @Override
    public boolean isSuspended() {
        return pool.suspended();
    }

    @Override
    @SuppressWarnings("UnusedException")
    public void reconfigure(String key, String value) {
        try {
            pool.reconfigure(Map.of(key, value));
        } catch (PoolConfigurationException e) {
            // Without the cause, whose class a remote console does not have.
            throw new IllegalArgumentException(e.getMessage());
        }
    }

    @Override
    public boolean suspend(long waitMillis) {
        return pool.suspend(Duration.ofMillis(waitMillis));
    }

    @Override
    public void resume() {
        pool.resume();
    }

    @Override
    public void retireAll() {
        pool.retireAll();
    }

    @Override
    public boolean evict(long id) {
        return pool.evict(id);
    }
}
