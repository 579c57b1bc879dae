package dev.pulsepool.dialect.socket;

import com.mysql.cj.conf.PropertySet;
import com.mysql.cj.protocol.StandardSocketFactory;
import java.net.Socket;

/** Connector/J's socket factory with a {@link SocketCapture}. Loaded only by name, as the driver is optional. */
public final class ConnectorJSocketFactory extends StandardSocketFactory {

    public ConnectorJSocketFactory() {}

    @Override
    protected Socket createSocket(PropertySet properties) {
        return SocketCapture.caught(new CountingSocket());
    }
}
