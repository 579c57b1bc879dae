package dev.pulsepool.testkit;

import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class PacketLossTest {
    @Test
    void dropsJustWhatIsAskedForAndOnlyUntilItIsClosed() {
        try (ForkedJvm jvm = NetworkNamespace.start(Inside.class, List.of())) {
            assertThat(jvm.output(ofMinutes(2)).lines())
                    .containsSubsequence(
                            "all: old lost, new lost",
                            "open: old lost, new works",
                            "new: old works, new lost",
                            "none: old works, new works");
        }
    }

    @Test
    void needsANamespaceOfTheTestsOwn() {
        assertThatThrownBy(NetworkNamespace::requireInside).hasMessageContaining("only in a JVM");
    }

    static final class Inside {
        private static final int PATIENCE_MILLIS = 1000;

        private Inside() {}

        public static void main(String[] arguments) throws Exception {
            report("all", PacketLoss::ofAll);
            report("open", PacketLoss::ofOpenConnections);
            report("new", PacketLoss::ofNewConnections);
            report("none", port -> {
                PacketLoss ended = PacketLoss.ofAll(port);
                ended.close();
                return ended;
            });
        }

        private static void report(String name, Function<Integer, PacketLoss> drop) throws IOException {
            try (ServerSocket listener = Loopback.listen();
                    Socket old = new Socket(Loopback.HOST, listener.getLocalPort());
                    Socket accepted = listener.accept();
                    Socket fresh = new Socket();
                    PacketLoss loss = drop.apply(listener.getLocalPort())) {
                accepted.setSoTimeout(PATIENCE_MILLIS);
                old.getOutputStream().write(1);
                String ofOld = fate(() -> accepted.getInputStream().read());
                String ofNew = fate(() -> fresh.connect(listener.getLocalSocketAddress(), PATIENCE_MILLIS));
                System.out.println(name + ": old " + ofOld + ", new " + ofNew);
            }
        }

        private interface Step {
            void run() throws IOException;
        }

        private static String fate(Step step) throws IOException {
            try {
                step.run();
                return "works";
            } catch (SocketTimeoutException e) {
                return "lost";
            }
        }
    }
}
