package dev.pulsepool.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Talks to PgBouncer's admin console. pgjdbc cannot: it starts with a SET that the console refuses. */
final class PgBouncerConsole {
    private static final int PROTOCOL_3 = 3 << 16;

    private PgBouncerConsole() {}

    /** Logs in with a clear-text password, runs one command and returns its rows. */
    static List<List<String>> run(int port, String user, String password, String command) {
        try (Socket socket = new Socket()) {
            socket.connect(Loopback.address(port), 30_000);
            socket.setSoTimeout(120_000);
            DataInputStream in = new DataInputStream(socket.getInputStream());
            byte[] login = ("user\0" + user + "\0database\0pgbouncer\0\0").getBytes(UTF_8);
            socket.getOutputStream()
                    .write(ByteBuffer.allocate(8 + login.length)
                            .putInt(8 + login.length)
                            .putInt(PROTOCOL_3)
                            .put(login)
                            .array());
            readUntil('R', in);
            send(socket, 'p', password);
            readUntil('Z', in);
            send(socket, 'Q', command);
            return readUntil('Z', in);
        } catch (IOException e) {
            throw new IllegalStateException("PgBouncer did not run " + command + ": " + e.getMessage(), e);
        }
    }

    private static void send(Socket socket, char type, String text) throws IOException {
        byte[] body = (text + '\0').getBytes(UTF_8);
        socket.getOutputStream()
                .write(ByteBuffer.allocate(5 + body.length)
                        .put((byte) type)
                        .putInt(4 + body.length)
                        .put(body)
                        .array());
    }

    /** The rows that come before the next message of this type. */
    private static List<List<String>> readUntil(char last, DataInputStream in) throws IOException {
        List<List<String>> rows = new ArrayList<>();
        while (true) {
            int type = in.readByte();
            byte[] body = in.readNBytes(in.readInt() - 4);
            if (type == last) {
                return rows;
            } else if (type == 'E') {
                throw new IOException(new String(body, UTF_8).replace('\0', ' '));
            } else if (type == 'D') {
                rows.add(row(ByteBuffer.wrap(body)));
            }
        }
    }

    private static List<String> row(ByteBuffer message) {
        List<String> columns = new ArrayList<>();
        for (int left = message.getShort(); left > 0; left--) {
            byte[] value = new byte[Math.max(0, message.getInt())];
            message.get(value);
            columns.add(new String(value, UTF_8));
        }
        return columns;
    }
}
