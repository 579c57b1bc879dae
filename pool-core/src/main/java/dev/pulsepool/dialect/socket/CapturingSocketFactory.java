package dev.pulsepool.dialect.socket;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import javax.net.SocketFactory;

/** The JDK's socket factory with a {@link SocketCapture}, for the MariaDB and PostgreSQL drivers. */
public final class CapturingSocketFactory extends SocketFactory {

    public CapturingSocketFactory() {}

    @Override
    public Socket createSocket() throws IOException {
        return SocketCapture.caught(new CountingSocket());
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return SocketCapture.caught(getDefault().createSocket(host, port));
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        return SocketCapture.caught(getDefault().createSocket(host, port, localHost, localPort));
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return SocketCapture.caught(getDefault().createSocket(host, port));
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        return SocketCapture.caught(getDefault().createSocket(host, port, localHost, localPort));
    }
}
