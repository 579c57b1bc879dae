package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.Closeable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class FaultRelayTest {
    private final List<Closeable> sockets = new ArrayList<>();
    private ServerSocket server;
    private FaultRelay relay;

    private record Ends(Socket client, Socket server) {
        void roundTrip() throws IOException {
            client.getOutputStream().write(1);
            assertThat(server.getInputStream().read()).isEqualTo(1);
            server.getOutputStream().write(2);
            assertThat(client.getInputStream().read()).isEqualTo(2);
        }
    }

    @BeforeEach
    void start() throws IOException {
        server = keep(Loopback.listen());
        relay = FaultRelay.to(server.getLocalPort());
    }

    @AfterEach
    void stop() {
        relay.close();
        sockets.forEach(RelayLink::closeQuietly);
    }

    @Test
    void countsDialsSocketsAndRoundTrips() throws IOException {
        Ends first = connect();
        Ends second = connect();
        first.roundTrip();
        first.roundTrip();
        second.roundTrip();

        assertThat(relay.dials()).isEqualTo(2);
        assertThat(relay.roundTripsPerConnection()).containsExactly(2L, 1L);
        first.client.close();
        assertThat(first.server.getInputStream().read()).isEqualTo(-1);
        assertThat(relay.openClientSockets()).isOne();
        assertThat(relay.roundTrips()).isEqualTo(3);
    }

    @Test
    void cutsAndRefusesThenServesAgainOnTheSamePort() throws IOException {
        Ends old = connect();
        relay.refuseNew();
        old.roundTrip();
        relay.cutAll();

        assertThatThrownBy(old::roundTrip).isInstanceOf(IOException.class);
        assertThatThrownBy(this::dial).isInstanceOf(ConnectException.class);
        relay.resetNew();
        assertThatThrownBy(() -> dial().getInputStream().read()).hasMessageContaining("reset");
        assertThat(relay.dials()).isEqualTo(2);
        relay.restore();
        connect().roundTrip();
    }

    @Test
    void aSilencedConnectionPassesNeitherBytesNorItsClose() throws IOException {
        Ends old = connect();
        relay.silenceExisting();
        old.client.getOutputStream().write(1);
        old.client.close();

        await().until(() -> relay.openClientSockets() == 0);
        relay.restore();
        assertSilent(old.server);
        connect().roundTrip();
    }

    @Test
    void afterTotalSilenceOldConnectionsCatchUpAndThoseMadeMeanwhileStayMute() throws IOException {
        Ends old = connect();
        relay.silenceAll();
        old.client.getOutputStream().write(7);
        Socket meanwhile = dial();
        await().until(() -> relay.dials() == 2);
        assertSilent(old.server);

        relay.restore();

        assertThat(old.server.getInputStream().read()).isEqualTo(7);
        assertSilent(meanwhile);
        connect().roundTrip();
    }

    @Test
    void redirectsOnlyNewConnections() throws IOException {
        Ends old = connect();
        server = keep(Loopback.listen());
        relay.redirectTo(server.getLocalPort());

        connect().roundTrip();
        old.roundTrip();
    }

    @Test
    void delaysLastAtLeastAsLongAsAsked() throws IOException {
        relay.delayConnects(Duration.ofMillis(100));
        relay.latency(Duration.ofMillis(1));
        long start = System.nanoTime();
        Ends ends = connect();
        long connected = System.nanoTime();
        for (int i = 0; i < 100; i++) {
            ends.roundTrip();
        }

        assertThat(Duration.ofNanos(connected - start)).isGreaterThanOrEqualTo(Duration.ofMillis(100));
        assertThat(Duration.ofNanos(System.nanoTime() - connected)).isGreaterThanOrEqualTo(Duration.ofMillis(100));
    }

    private static void assertSilent(Socket socket) throws IOException {
        socket.setSoTimeout(100);
        assertThatThrownBy(() -> socket.getInputStream().read()).isInstanceOf(SocketTimeoutException.class);
        socket.setSoTimeout(30_000);
    }

    private Ends connect() throws IOException {
        Socket client = dial();
        server.setSoTimeout(30_000);
        Socket accepted = keep(server.accept());
        accepted.setSoTimeout(30_000);
        return new Ends(client, accepted);
    }

    private Socket dial() throws IOException {
        Socket socket = keep(new Socket(relay.host(), relay.port()));
        socket.setSoTimeout(30_000);
        return socket;
    }

    private <T extends Closeable> T keep(T socket) {
        sockets.add(socket);
        return socket;
    }
}
