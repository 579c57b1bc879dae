package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A TCP relay on loopback that stands between a client and a server and breaks the network on request.
 *
 * <p>It carries at most 512 connections, on two threads each, and resets any beyond that.
 */
public final class FaultRelay implements AutoCloseable {
    private static final int MAX_LINKS = 512;

    private enum Admission {
        RELAY,
        RESET,
        MUTE
    }

    private final int port;
    private final List<RelayLink> links = new CopyOnWriteArrayList<>();
    private final AtomicInteger dials = new AtomicInteger();
    private final AtomicLong roundTrips = new AtomicLong();
    private volatile long latencyNanos;

    // Guarded by this, so that a new connection meets a fault wholly or not at all.
    private Admission admission = Admission.RELAY;
    private int targetPort;
    private long connectDelayNanos;
    private boolean connectsQueue;
    private long queueEndNanos;
    private ServerSocket listener;
    private Thread acceptor;
    private boolean closed;

    private FaultRelay(int targetPort) throws IOException {
        this.targetPort = targetPort;
        listener = Loopback.listen();
        port = listener.getLocalPort();
        acceptor = startAccepting(listener);
    }

    /** Starts a relay to a port on loopback. */
    public static FaultRelay to(int targetPort) {
        try {
            return new FaultRelay(targetPort);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot start a relay", e);
        }
    }

    public static FaultRelay to(TestServer server) {
        return to(server.port());
    }

    public String host() {
        return Loopback.HOST;
    }

    public int port() {
        return port;
    }

    /** Resets every connection, on both sides. */
    public synchronized void cutAll() {
        links.forEach(RelayLink::cut);
    }

    /** Resets the connections that are silenced or mute, and no other. */
    public synchronized void cutSilenced() {
        links.stream().filter(RelayLink::isMute).forEach(RelayLink::cut);
    }

    /** Stops listening, so that dials get a real "connection refused". They cannot be counted. */
    public void refuseNew() {
        Thread stopping;
        synchronized (this) {
            RelayLink.closeQuietly(listener);
            stopping = acceptor;
        }
        try {
            stopping.join(); // The port stays open until the thread has left accept().
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Accepts each new connection and resets it at once: a refusal that {@link #dials()} counts. */
    public void resetNew() {
        admit(Admission.RESET);
    }

    /** Accepts new connections and never greets them. They stay mute for good. */
    public void muteNew() {
        admit(Admission.MUTE);
    }

    /** Swallows for good what today's connections send either way, closes included. New ones work. */
    public synchronized void silenceExisting() {
        links.forEach(RelayLink::mute);
    }

    /**
     * Lets nothing through. New connections are accepted and stay mute for good. Existing ones get their held bytes
     * and closes on {@link #restore()}, as TCP would resend them; add {@link #silenceExisting()} to lose those too.
     */
    public synchronized void silenceAll() {
        muteNew();
        links.forEach(RelayLink::pause);
    }

    /** Ends refusal, muting and {@link #silenceAll()}. Delays and the redirection stay as they are. */
    public synchronized void restore() {
        admit(Admission.RELAY);
        links.forEach(RelayLink::resume);
    }

    /** Holds each new connection this long before it reaches the server. */
    public synchronized void delayConnects(Duration delay) {
        connectDelayNanos = delay.toNanos();
        connectsQueue = false;
    }

    /** Lets new connections through one after another, each after this long. One that gives up still takes its turn. */
    public synchronized void queueConnects(Duration each) {
        connectDelayNanos = each.toNanos();
        connectsQueue = true;
        queueEndNanos = System.nanoTime();
    }

    /** Adds this much to each round trip, on all connections. */
    public void latency(Duration perRoundTrip) {
        latencyNanos = perRoundTrip.toNanos();
    }

    /** Sends new connections to another port on loopback. Existing ones stay where they are. */
    public synchronized void redirectTo(int newTargetPort) {
        targetPort = newTargetPort;
    }

    /** Connections accepted so far, including those reset or left mute. */
    public int dials() {
        return dials.get();
    }

    /** Connections that are open on the client's side. */
    public int openClientSockets() {
        return (int) links.stream().filter(RelayLink::isClientOpen).count();
    }

    /** How often a client began to send: first on its connection, or after the server had sent something. */
    public long roundTrips() {
        return roundTrips.get();
    }

    /** The round trips of each connection that is open on the client's side, oldest first. */
    public List<Long> roundTripsPerConnection() {
        return links.stream()
                .filter(RelayLink::isClientOpen)
                .map(RelayLink::roundTrips)
                .toList();
    }

    /** Sets dials and round trips back to zero. */
    public void resetCounts() {
        dials.set(0);
        roundTrips.set(0);
        links.forEach(RelayLink::resetRoundTrips);
    }

    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        refuseNew();
        cutAll();
    }

    /** Counts a round trip and returns the latency to add to it. */
    long onRoundTrip() {
        roundTrips.incrementAndGet();
        return latencyNanos;
    }

    void onEnd(RelayLink link) {
        links.remove(link);
    }

    private synchronized void admit(Admission next) {
        if (closed) {
            throw new IllegalStateException("The relay is closed");
        }
        admission = next;
        if (listener.isClosed()) {
            try {
                listener = Loopback.listen(port);
            } catch (IOException e) {
                throw new UncheckedIOException("Cannot listen on port " + port + " again", e);
            }
            acceptor = startAccepting(listener);
        }
    }

    private Thread startAccepting(ServerSocket from) {
        return RelayLink.spawn("accept", () -> {
            while (!from.isClosed()) {
                try {
                    take(from.accept());
                } catch (IOException ignored) {
                    // The listener was closed, or the client gave up first.
                }
            }
        });
    }

    private synchronized void take(Socket client) {
        dials.incrementAndGet();
        RelayLink link = new RelayLink(this, client);
        if (closed || admission == Admission.RESET || links.size() >= MAX_LINKS) {
            link.cut();
            return;
        }
        if (admission == Admission.MUTE) {
            link.mute();
        }
        links.add(link);
        long now = System.nanoTime();
        long delayNanos = connectDelayNanos + (connectsQueue ? Math.max(0, queueEndNanos - now) : 0);
        queueEndNanos = now + delayNanos;
        link.start(targetPort, delayNanos);
    }
}
