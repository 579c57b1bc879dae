package dev.pulsepool.section;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeUnit;

/** A timed read on the heartbeat's quiet socket, which a restart, a failover or a kill ends at once. */
final class SocketWatch {

    private SocketWatch() {}

    /** Blocks for this long and returns true, or returns false as soon as the connection is of no more use. */
    static boolean staysQuiet(Socket socket, long nanos) {
        try {
            int driversTimeout = socket.getSoTimeout();
            socket.setSoTimeout((int) Math.min(TimeUnit.NANOSECONDS.toMillis(nanos) + 1, Integer.MAX_VALUE));
            try {
                // The end of the stream, or a farewell whose first byte the driver and TLS have now lost.
                socket.getInputStream().read();
                return false;
            } catch (SocketTimeoutException quiet) {
                socket.setSoTimeout(driversTimeout);
                return true;
            }
        } catch (IOException reset) {
            return false;
        }
    }
}
