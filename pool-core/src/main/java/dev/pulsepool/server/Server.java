package dev.pulsepool.server;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** One address, as all pools in the JVM see it. Housekeeper only, except where a method says otherwise. */
public final class Server {

    private static final long LEAVING_TAKES = TimeUnit.SECONDS.toNanos(1);
    private static final long FULL_FOR = TimeUnit.SECONDS.toNanos(60);
    private static final int CANCELS_AT_ONCE = 8;

    /** A heartbeat, which may have a connection beyond its pool's {@code max-size}. */
    public interface Watcher {
        /** Closes that connection, and returns whether there was one. */
        boolean yieldConnection();
    }

    final String address;
    int pools;
    private final DialGate gate = new DialGate();
    private final List<Watcher> watchers = new CopyOnWriteArrayList<>();
    private final Semaphore cancels = new Semaphore(CANCELS_AT_ONCE);
    private long fullUntil;
    private long roomComesBy;

    Server(String address) {
        this.address = address;
    }

    public DialGate gate() {
        return gate;
    }

    /** The heartbeats that watch this address. For any thread. */
    public List<Watcher> watchers() {
        return watchers;
    }

    /** Adds a heartbeat, or removes it. */
    public void list(Watcher watcher, boolean watching) {
        watchers.remove(watcher);
        if (watching) {
            watchers.add(watcher);
        }
    }

    /** Bounds the logins that are made to cancel statements. For any thread. */
    public Semaphore cancels() {
        return cancels;
    }

    /** Notes that the server has turned a login away for lack of room. */
    public void wasFull(long now) {
        fullUntil = now + FULL_FOR;
    }

    /** Whether the server was full a short while ago, so that no connection should be opened just to watch it. */
    public boolean isShortOfRoom(long now) {
        return now < fullUntil;
    }

    /** Has the heartbeats make room for a pool that found the server full. Returns whether room is on its way. */
    public boolean makeRoom(long now) {
        for (Watcher watcher : watchers) {
            if (watcher.yieldConnection()) {
                roomComesBy = now + LEAVING_TAKES;
            }
        }
        return now < roomComesBy;
    }
}
