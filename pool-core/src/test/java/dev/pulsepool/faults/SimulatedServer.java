package dev.pulsepool.faults;

import dev.pulsepool.ManualPool;
import dev.pulsepool.testkit.FakeConnection;
import dev.pulsepool.testkit.FakeDatabase;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** A server on the manual clock whose troubles can be switched, and which notes each connection that is ended unfairly. */
final class SimulatedServer implements FakeDatabase.Model {

    private final ManualPool clock;
    private final FakeDatabase database;
    // Only one worker runs at a time, and hands over to the next through a semaphore.
    private final Map<FakeConnection, Long> askedAt = new ConcurrentHashMap<>();
    private final Map<FakeConnection, Long> answeredAt = new ConcurrentHashMap<>();
    private final Map<FakeConnection, Long> firstSeenAt = new ConcurrentHashMap<>();
    private final Set<FakeConnection> killed = ConcurrentHashMap.newKeySet();
    private final Set<FakeConnection> forgotten = ConcurrentHashMap.newKeySet();
    private volatile long latestGoodDialStart = -1;
    private volatile long lastFullAt = -1;
    private volatile long loginsBusyUntil;
    private final AtomicInteger dialsInStall = new AtomicInteger();

    final List<String> harm = new CopyOnWriteArrayList<>();
    /** The most dials that stalls have taken with no login between them, which is what a server would count. */
    volatile int brokenHandshakes;

    volatile long answerMillis;
    volatile long loginMillis;
    volatile boolean loginsTakeTurns;
    volatile boolean stalled;
    volatile boolean down;
    volatile int limit = Integer.MAX_VALUE;

    SimulatedServer(ManualPool clock) {
        this.clock = clock;
        this.database = clock.database;
        database.behaveAs(this);
    }

    void recover() {
        answerMillis = 0;
        loginMillis = 0;
        stalled = false;
        down = false;
        limit = Integer.MAX_VALUE;
    }

    void crash() {
        down = true;
        killed.addAll(database.connections());
        database.killAll();
    }

    /** Nothing is ever heard again on the open connections, as when a NAT has forgotten them. */
    void forget() {
        forgotten.addAll(database.connections());
    }

    boolean hasLost(FakeConnection connection) {
        return killed.contains(connection) || forgotten.contains(connection);
    }

    private long now() {
        return clock.now().toMillis();
    }

    @Override
    public void before(FakeConnection connection, String method) throws SQLException {
        if (connection == null) {
            logIn();
            return;
        }
        firstSeenAt.putIfAbsent(connection, now());
        if (method.equals("abort")) {
            judgeAbort(connection);
        } else if (method.equals("isValid")) {
            long due = now() + answerMillis;
            askedAt.put(connection, now());
            answeredAt.remove(connection);
            clock.sleepUntil(
                    () -> connection.isClosed() || (!stalled && now() >= due && !forgotten.contains(connection)));
            answeredAt.put(connection, now());
        }
    }

    private void logIn() throws SQLException {
        long start = now();
        brokenHandshakes = Math.max(brokenHandshakes, dialsInStall.addAndGet(stalled ? 1 : 0));
        long due = Math.max(start, loginsTakeTurns && loginMillis > 0 ? loginsBusyUntil : 0) + loginMillis;
        loginsBusyUntil = due;
        clock.sleepUntil(() -> down || (!stalled && (now() >= due || loginMillis == 0)));
        dialsInStall.set(0);
        if (down) {
            throw new SQLException("Connection refused", "08001");
        }
        if (database.openConnections().stream()
                        .filter(each -> !killed.contains(each))
                        .count()
                >= limit) {
            lastFullAt = now();
            throw new SQLException("Too many connections", "08004", 1040);
        }
        latestGoodDialStart = Math.max(latestGoodDialStart, start);
    }

    /** A live connection may go only with a question unanswered, and after the server has answered a later dial. */
    private void judgeAbort(FakeConnection connection) {
        Long asked = askedAt.get(connection);
        // An answer of this very moment may not have reached the housekeeper.
        boolean unanswered = asked != null && answeredAt.getOrDefault(connection, now()) == now();
        boolean replaced = unanswered && Math.max(latestGoodDialStart, lastFullAt) >= asked;
        boolean neverWanted = firstSeenAt.get(connection) == now();
        if (!killed.contains(connection) && !replaced && !neverWanted) {
            harm.add("At " + now() + " ms a live connection was aborted; it was last asked at " + asked);
        }
    }
}
