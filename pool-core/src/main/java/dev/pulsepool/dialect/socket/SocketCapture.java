package dev.pulsepool.dialect.socket;

import java.io.IOException;
import java.net.Socket;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Catches the socket that a driver makes for one connection. Closing it is the one way to end a hung call that never
 * blocks, in any driver. The socket only counts: the driver behaves as it would without the pool.
 */
public final class SocketCapture {

    public static final String JDK_FACTORY = "dev.pulsepool.dialect.socket.CapturingSocketFactory";
    public static final String CONNECTOR_J_FACTORY = "dev.pulsepool.dialect.socket.ConnectorJSocketFactory";

    private static final Logger LOG = LoggerFactory.getLogger(SocketCapture.class);
    // Set only on the pool's own workers, and only for the length of a connect.
    private static final ThreadLocal<SocketCapture> CURRENT = new ThreadLocal<>();

    // All guarded by this. Once cut, a socket that the driver makes later is closed as it is caught.
    private @Nullable Socket socket;
    private boolean cut;
    private int caught;

    /** Whether the driver would find the pool's own copy of the factory. The loader may be that of a wrapper. */
    public static boolean isVisible(String factory, String driverClass, @Nullable ClassLoader loader) {
        try {
            ClassLoader driverLoader = Class.forName(driverClass, false, loader).getClassLoader();
            return Class.forName(factory, false, driverLoader).getClassLoader() == SocketCapture.class.getClassLoader();
        } catch (ClassNotFoundException | LinkageError absent) {
            return false;
        }
    }

    static Socket caught(Socket made) {
        SocketCapture capture = CURRENT.get();
        if (capture != null) {
            capture.keep(made);
        }
        return made;
    }

    private synchronized void keep(Socket made) {
        socket = made;
        caught++;
        if (cut) {
            cut();
        }
    }

    /** Runs a connect on this thread, and keeps the last socket that it makes. */
    public <T> T during(Callable<T> connect) throws Exception {
        CURRENT.set(this);
        try {
            return connect.call();
        } finally {
            CURRENT.remove();
        }
    }

    /** The socket, or null if it is out of reach. */
    public synchronized @Nullable Socket socket() {
        return socket;
    }

    /** The socket, if it counts what is sent. */
    public synchronized @Nullable CountingSocket countingSocket() {
        return socket instanceof CountingSocket counting ? counting : null;
    }

    /** How many sockets the driver has made. */
    public synchronized int count() {
        return caught;
    }

    /** Lets go of the socket, for a driver that may move on to others by itself. */
    public synchronized void forget() {
        socket = null;
    }

    /** Like {@link #cut}, with a reset in place of an orderly end. */
    public synchronized void reset() {
        cut = true;
        resetPresent();
    }

    /** Resets the socket of this number alone, so that a driver tries its next host. False if it has moved on by itself. */
    public synchronized boolean resetIfPresent(int number) {
        if (caught == number) {
            resetPresent();
        }
        return caught == number;
    }

    private void resetPresent() {
        try (Socket ending = socket) {
            if (ending != null && !ending.isClosed()) {
                ending.setSoLinger(true, 0);
            }
        } catch (IOException closedMeanwhile) {
            LOG.debug("A socket could not be reset", closedMeanwhile);
        }
    }

    /** Closes the socket, which ends any call blocked on it. Returns false if it is out of reach. */
    public synchronized boolean cut() {
        cut = true;
        if (socket == null) {
            return false;
        }
        try {
            socket.close();
            return true;
        } catch (IOException notClosed) {
            return false;
        }
    }
}
