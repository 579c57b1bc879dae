package dev.pulsepool.testkit;

import java.time.Duration;
import java.util.stream.Stream;

/** What the replicas do alike: they remember what a test has done to them. One thread at a time operates a replica. */
abstract class AbstractReplica<S extends AbstractServer> implements ReplicaServer {
    final S primary;
    final S server;

    private volatile ServerProcess process;
    private volatile boolean applies = true;
    private volatile boolean receives = true;
    private volatile boolean promoted;

    AbstractReplica(S primary, S server) {
        this.primary = primary;
        this.server = server;
        process = server.process();
    }

    static String[] with(String[] options, String... more) {
        return Stream.concat(Stream.of(options), Stream.of(more)).toArray(String[]::new);
    }

    /** Points the new server at its primary. */
    abstract void configure();

    abstract void setApplying(boolean on);

    abstract void setReceiving(boolean on);

    abstract void setDelay(Duration delay);

    abstract void becomePrimary();

    /** Sets again what the server has forgotten in a restart, and undoes what it should have. */
    abstract void restarted();

    abstract boolean isConnected();

    /** A position that covers all that the primary has committed. */
    abstract String primaryPosition();

    abstract boolean hasApplied(String position);

    void follow() {
        configure();
        awaitConnected();
        server.afterStart(this::noticeRestart);
    }

    /** Whether it will get the primary's changes without a further call. */
    boolean follows() {
        return applies && receives && !promoted && process.isRunning();
    }

    void awaitCaughtUp() {
        String position = primaryPosition();
        AbstractServer.waitUntil(this + " has applied " + position, () -> hasApplied(position));
    }

    boolean applies() {
        return applies;
    }

    boolean receives() {
        return receives;
    }

    boolean isPromoted() {
        return promoted;
    }

    @Override
    public TestServer server() {
        return server;
    }

    @Override
    public void pauseApply() {
        requireReplica();
        setApplying(false);
        applies = false;
    }

    @Override
    public void resumeApply() {
        requireReplica();
        setApplying(true);
        applies = true;
    }

    @Override
    public void disconnect() {
        requireReplica();
        setReceiving(false);
        receives = false;
    }

    @Override
    public void reconnect() {
        requireReplica();
        setReceiving(true);
        receives = true;
        awaitConnected();
    }

    @Override
    public void delay(Duration delay) {
        if (delay.isNegative()) {
            throw new IllegalArgumentException("A delay cannot be negative: " + delay);
        }
        requireReplica();
        setDelay(delay);
    }

    @Override
    public void kill() {
        process.crash();
    }

    @Override
    public void promote() {
        requireReplica();
        becomePrimary();
        promoted = true;
    }

    @Override
    public String toString() {
        return "the replica on port " + server.port();
    }

    void awaitConnected() {
        if (primary.process().isRunning()) {
            AbstractServer.waitUntil(this + " is connected", this::isConnected);
        }
    }

    private void noticeRestart() {
        ServerProcess current = server.process();
        if (!current.equals(process)) {
            process = current;
            restarted();
            applies = true;
            receives = true;
        }
    }

    private void requireReplica() {
        if (promoted) {
            throw new IllegalStateException("The server on port " + server.port() + " has been promoted");
        }
    }
}
