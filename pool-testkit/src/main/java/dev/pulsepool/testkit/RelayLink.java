package dev.pulsepool.testkit;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** One connection through a {@link FaultRelay}. */
final class RelayLink {
    private static final int BUFFER_BYTES = 16 * 1024;
    private static final int MAX_HELD_BYTES = 1024 * 1024;
    private static final int CONNECT_TIMEOUT_MILLIS = 10_000;
    // Parking overshoots by about this much, so the end of a delay is spun.
    private static final long SPIN_NANOS = 70_000;

    private final FaultRelay relay;
    private final Socket client;
    private final Socket server = new Socket(java.net.Proxy.NO_PROXY);
    private final Direction toServer;
    private final Direction toClient;
    private final AtomicLong roundTrips = new AtomicLong();
    // Set before bytes are passed on, so an answer always finds it up to date.
    private final AtomicBoolean clientSpokeLast = new AtomicBoolean();
    private volatile boolean mute;
    private volatile boolean paused;

    RelayLink(FaultRelay relay, Socket client) {
        this.relay = relay;
        this.client = client;
        toServer = new Direction(client, server, this::onRequest);
        toClient = new Direction(server, client, () -> clientSpokeLast.set(false));
    }

    static Thread spawn(String role, Runnable work) {
        Thread thread = new Thread(work, "fault-relay-" + role);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    static void closeQuietly(Closeable socket) {
        try {
            socket.close();
        } catch (IOException ignored) {
            // It is as closed as it can be.
        }
    }

    void start(int targetPort, long delayNanos) {
        spawn("to-server", () -> {
            if (!mute) {
                delay(delayNanos);
            }
            if (mute) {
                toClient.ended = true;
            } else {
                connect(targetPort);
            }
            toServer.pump();
        });
    }

    void mute() {
        mute = true;
    }

    boolean isMute() {
        return mute;
    }

    void pause() {
        paused = true;
    }

    void resume() {
        paused = false;
        toServer.catchUp();
        toClient.catchUp();
    }

    void cut() {
        for (Socket socket : List.of(client, server)) {
            try {
                socket.setSoLinger(true, 0);
            } catch (IOException ignored) {
                // Closed already.
            }
        }
        close();
    }

    boolean isClientOpen() {
        return !toServer.ended && !client.isClosed();
    }

    long roundTrips() {
        return roundTrips.get();
    }

    void resetRoundTrips() {
        roundTrips.set(0);
    }

    private void connect(int targetPort) {
        try {
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            server.connect(Loopback.address(targetPort), CONNECT_TIMEOUT_MILLIS);
            spawn("to-client", toClient::pump);
        } catch (IOException e) {
            toClient.end();
        }
    }

    private void onRequest() {
        if (!clientSpokeLast.getAndSet(true)) {
            roundTrips.incrementAndGet();
            delay(relay.onRoundTrip());
        }
    }

    private void close() {
        closeQuietly(client);
        closeQuietly(server);
        relay.onEnd(this);
    }

    private void delay(long nanos) {
        long end = System.nanoTime() + nanos;
        for (long left = nanos; left > 0 && !client.isClosed(); left = end - System.nanoTime()) {
            if (left > SPIN_NANOS) {
                LockSupport.parkNanos(Math.min(left - SPIN_NANOS, TimeUnit.MILLISECONDS.toNanos(100)));
            } else {
                Thread.onSpinWait();
            }
        }
    }

    private final class Direction {
        private final Socket from;
        private final Socket to;
        private final Runnable onBytes;
        // Writes to the far socket happen under this direction's lock, which keeps held bytes in order.
        private final ByteArrayOutputStream held = new ByteArrayOutputStream();
        // Written before flush() reads paused, and read after resume() writes it: one of the two delivers.
        private volatile boolean behind;
        private volatile boolean ended;

        Direction(Socket from, Socket to, Runnable onBytes) {
            this.from = from;
            this.to = to;
            this.onBytes = onBytes;
        }

        void pump() {
            byte[] buffer = new byte[BUFFER_BYTES];
            try {
                InputStream in = from.getInputStream();
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    if (!mute) {
                        onBytes.run();
                        pass(buffer, count);
                    }
                    while (held.size() > MAX_HELD_BYTES && !mute && !from.isClosed()) {
                        delay(TimeUnit.MILLISECONDS.toNanos(10));
                    }
                }
            } catch (IOException ignored) {
                // A reset ends the stream as a close does.
            }
            end();
        }

        void catchUp() {
            if (behind) {
                spawn("catch-up", this::flush);
            }
        }

        synchronized void end() {
            ended = true;
            behind = true;
            flush();
            if (mute && toServer.ended && toClient.ended) {
                close();
            }
        }

        private synchronized void pass(byte[] buffer, int count) {
            held.write(buffer, 0, count);
            behind = true;
            flush();
        }

        private synchronized void flush() {
            if (mute || paused) {
                return;
            }
            behind = false;
            try {
                held.writeTo(to.getOutputStream());
            } catch (IOException ignored) {
                // The other direction reads what the far end last said, and then ends the link.
            }
            held.reset();
            if (ended) {
                close();
            }
        }
    }
}
