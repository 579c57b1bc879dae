package dev.pulsepool.dialect.socket;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * TCP keepalive that fails a blocked read 22 s after the peer's kernel last answered. A stalled or busy server's
 * kernel goes on answering. No method blocks.
 */
public final class TightKeepalive {

    private static final Logger LOG = LoggerFactory.getLogger(TightKeepalive.class);
    // By name, because the constants would need the module jdk.net.
    private static final Map<String, Object> TIGHT =
            Map.of("TCP_KEEPIDLE", 2, "TCP_KEEPINTERVAL", 2, "TCP_KEEPCOUNT", 10, "SO_KEEPALIVE", true);

    private final Socket socket;
    private final Map<SocketOption<?>, Object> former = new LinkedHashMap<>();

    private TightKeepalive(Socket socket) {
        this.socket = socket;
    }

    public static TightKeepalive on(Socket socket) {
        TightKeepalive keepalive = new TightKeepalive(socket);
        try {
            for (SocketOption<?> option : socket.supportedOptions()) {
                Object tight = TIGHT.get(option.name());
                if (tight != null) {
                    keepalive.former.put(option, socket.getOption(option));
                    keepalive.set(option, tight);
                }
            }
        } catch (IOException | UnsupportedOperationException closedOrUnsupported) {
            LOG.debug("TCP keepalive could not be tightened", closedOrUnsupported);
        }
        return keepalive;
    }

    /** Puts the socket's own values back. */
    public void loosen() {
        try {
            for (Map.Entry<SocketOption<?>, Object> option : former.entrySet()) {
                set(option.getKey(), option.getValue());
            }
        } catch (IOException | UnsupportedOperationException closedOrUnsupported) {
            LOG.debug("TCP keepalive could not be loosened", closedOrUnsupported);
        }
    }

    private <T> void set(SocketOption<T> option, Object value) throws IOException {
        socket.setOption(option, option.type().cast(value));
    }
}
