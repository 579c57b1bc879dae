package dev.pulsepool.dialect.socket;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What Linux tells of sent data that the peer has not acknowledged. TCP keepalive does not act while there is any. */
public final class TcpTable {

    private static final List<Path> FILES = Stream.of("tcp", "tcp6")
            .map(name -> Path.of("/proc/self/net", name))
            .filter(Files::isReadable)
            .toList();
    private static final String ESTABLISHED = "01";
    private static final int WORD_DIGITS = 8;
    private static final int HEX = 16;

    // By local and remote address. Only the sockets that were asked about are listed.
    private final Map<List<InetSocketAddress>, Integer> unanswered = new HashMap<>();

    private final Set<Integer> localPorts;

    private TcpTable(Set<Integer> localPorts) {
        this.localPorts = localPorts;
    }

    public static boolean isAvailable() {
        return !FILES.isEmpty();
    }

    /** Takes a while on a machine with many sockets. */
    public static TcpTable read(List<? extends Socket> sockets) throws IOException {
        TcpTable table = new TcpTable(sockets.stream().map(Socket::getLocalPort).collect(Collectors.toSet()));
        for (Path file : FILES) {
            try (BufferedReader lines = Files.newBufferedReader(file)) {
                for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                    table.add(line.strip().split("[ :]+", -1));
                }
            }
        }
        return table;
    }

    /** The fields: number, two addresses with ports, state, two queues, timer and its time, retransmits, uid, probes. */
    private void add(String[] field) throws IOException {
        if (field.length > 12 && field[5].equals(ESTABLISHED) && localPorts.contains(Integer.parseInt(field[2], HEX))) {
            int tries = Long.parseLong(field[6], HEX) == 0
                    ? 0
                    : Integer.parseInt(field[10], HEX) + Integer.parseInt(field[12]);
            unanswered.put(List.of(address(field[1], field[2]), address(field[3], field[4])), tries);
        }
    }

    private static InetSocketAddress address(String host, String port) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(host.length() / 2).order(ByteOrder.nativeOrder());
        for (int at = 0; at < host.length(); at += WORD_DIGITS) {
            bytes.putInt(Integer.parseUnsignedInt(host, at, at + WORD_DIGITS, HEX));
        }
        return new InetSocketAddress(InetAddress.getByAddress(bytes.array()), Integer.parseInt(port, HEX));
    }

    /**
     * How many times in a row the kernel has tried to get this socket's data through, with no answer. Negative if the
     * socket is not listed: the kernel may skip a row while other sockets come and go.
     */
    public int unansweredTries(Socket socket) {
        return unanswered.getOrDefault(
                List.of(
                        new InetSocketAddress(socket.getLocalAddress(), Math.max(0, socket.getLocalPort())),
                        new InetSocketAddress(socket.getInetAddress(), socket.getPort())),
                -1);
    }
}
