package dev.pulsepool.dialect.socket;

import java.io.IOException;
import java.lang.reflect.Field;
import java.net.Socket;
import java.sql.Connection;

/**
 * The last way to end a busy connection of the MariaDB driver whose socket was not caught. That driver's abort reads
 * from the socket before it closes it, and so waits for good behind a call that is stuck on a silent network.
 */
public final class MariaDbSocket {

    private static final String CONNECTION = "org.mariadb.jdbc.Connection";

    private MariaDbSocket() {}

    /** Closes the socket, which may block if it is the user's own kind. False if the driver is not as expected. */
    public static boolean cut(Connection connection) {
        if (!connection.getClass().getName().equals(CONNECTION)) {
            return false;
        }
        try {
            // A client for several hosts has no such field. It must be left alone: it would fail over and replay.
            Object client = connection.getClass().getMethod("getClient").invoke(connection);
            Field field = client.getClass().getDeclaredField("socket");
            if (field.trySetAccessible() && field.get(client) instanceof Socket socket) {
                socket.close();
                return true;
            }
            return false;
        } catch (ReflectiveOperationException | IOException outOfReach) {
            return false;
        }
    }
}
