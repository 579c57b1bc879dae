package dev.pulsepool.faults;

import dev.pulsepool.testkit.JdbcFlavor;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import javax.net.SocketFactory;

/** An application's own socket factory, which puts the sockets out of the pool's reach. */
public final class UsersSocketFactory extends SocketFactory {

    static String nameFor(JdbcFlavor flavor) {
        return flavor == JdbcFlavor.MARIADB || flavor.isPostgres()
                ? UsersSocketFactory.class.getName()
                : "com.mysql.cj.protocol.StandardSocketFactory";
    }

    @Override
    public Socket createSocket() {
        return new Socket();
    }

    @Override
    public Socket createSocket(String host, int port) throws IOException {
        return new Socket(host, port);
    }

    @Override
    public Socket createSocket(String host, int port, InetAddress localHost, int localPort) throws IOException {
        return new Socket(host, port, localHost, localPort);
    }

    @Override
    public Socket createSocket(InetAddress host, int port) throws IOException {
        return new Socket(host, port);
    }

    @Override
    public Socket createSocket(InetAddress host, int port, InetAddress localHost, int localPort) throws IOException {
        return new Socket(host, port, localHost, localPort);
    }
}
