package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.eventually;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.PoolEvent;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.ForkedJvm;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Pause;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;

/** A pool goes on as before once its own JVM has been in trouble. */
@Tag("long")
class UpkeepNeverStopsTest {

    private static final List<JdbcFlavor> ONE_DRIVER = List.of(JdbcFlavor.CONNECTOR_J);
    private static final int FREEZES = 10;

    @SideBySide
    Stream<DynamicTest> lifetimesAndBeatsGoOnAfterTheHeapWasFull() {
        return Cases.each(ONE_DRIVER, Contender.ALL, trial -> {
            ForkedJvm jvm = trial.fork(
                    FullHeap.class, List.of("-Xmx32m"), trial.database().url(trial.flavor));

            assertThat(jvm.output(ofMinutes(3))).contains(FullHeap.RECOVERED);
        });
    }

    static final class FullHeap {
        static final String RECOVERED = "Upkeep goes on";

        private static Object[] ballast;

        private FullHeap() {}

        public static void main(String[] arguments) throws Exception {
            // Beats so frequent that several fall into the three seconds.
            Pool pool = PoolSpec.of(arguments)
                    .maxLifetime(ofSeconds(6))
                    .set("heartbeat.period", "500ms")
                    .open()
                    .settled();
            // A class that fails to initialise for want of memory stays broken, so renew once beforehand.
            awaitRenewal(pool);

            fillHeap(ofSeconds(3).toNanos());

            awaitRenewal(pool);
            if (pool.source() instanceof PulseDataSource ours) {
                AtomicInteger beats = new AtomicInteger();
                ours.addListener(event -> beats.addAndGet(event.type() == PoolEvent.Type.HEARTBEAT ? 1 : 0));
                eventually("beats go on")
                        .until(() -> beats.get() >= 2 && ours.heartbeat().up());
            }
            System.out.println(RECOVERED);
            System.exit(0);
        }

        private static void awaitRenewal(Pool pool) throws SQLException {
            Set<String> old = pool.askEach(3, "SELECT CONNECTION_ID()");
            eventually("max-lifetime has replaced every connection")
                    .atMost(ofSeconds(30))
                    .pollInterval(ofSeconds(1))
                    .until(() -> Collections.disjoint(old, pool.askEach(3, "SELECT CONNECTION_ID()")));
        }

        /** Keeps taking whatever the other threads free. */
        private static void fillHeap(long nanos) {
            int size = 1 << 16;
            long fullSince = System.nanoTime();
            while (size > 1 || System.nanoTime() - fullSince < nanos) {
                try {
                    Object[] more = new Object[size];
                    more[0] = ballast;
                    ballast = more;
                } catch (OutOfMemoryError full) {
                    if (size > 1) {
                        size /= 4;
                        fullSince = System.nanoTime();
                    }
                }
            }
            ballast = null;
        }
    }

    @SideBySide
    Stream<DynamicTest> theFirstRequestAfterAFreezeGetsALiveConnection() {
        return Cases.each(ONE_DRIVER, Contender.ALL, trial -> {
            FaultRelay nat = trial.relay();
            ServerSocket listener = trial.own(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
            listener.setSoTimeout(120_000);
            ForkedJvm jvm = trial.fork(
                    Frozen.class, List.of(), trial.url(nat.port()), Integer.toString(listener.getLocalPort()));
            Socket caller = trial.own(listener.accept());
            caller.setSoTimeout(120_000);
            caller.setTcpNoDelay(true);

            int failed = 0;
            for (int i = 0; i < FREEZES; i++) {
                caller.getOutputStream().write(0);
                assertThat(caller.getInputStream().read())
                        .as("the request before the freeze")
                        .isEqualTo(Frozen.SERVED);
                try (Pause freeze = jvm.pause()) {
                    nat.silenceExisting();
                    Thread.sleep(1500);
                    // It waits in the socket, so the borrower wakes together with the pool's threads.
                    caller.getOutputStream().write(0);
                }
                // The NAT resets a connection only once it has seen a packet of it.
                Thread.sleep(200);
                nat.cutSilenced();
                failed += caller.getInputStream().read() == Frozen.SERVED ? 0 : 1;
                // The next freeze must meet a pool that has no doubts left.
                Thread.sleep(700);
            }

            assertThat(failed).as("failed first requests, of " + FREEZES).isZero();
        });
    }

    /** Runs a request for each byte that it reads, and answers with the outcome. */
    static final class Frozen {
        static final int SERVED = 1;

        private Frozen() {}

        public static void main(String[] arguments) throws Exception {
            Pool pool = PoolSpec.of(arguments).maxSize(1).open().settled();
            try (Socket caller = new Socket(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[4]))) {
                caller.setTcpNoDelay(true);
                while (caller.getInputStream().read() >= 0) {
                    boolean served = catchThrowable(() -> query(pool.source(), "SELECT 1")) == null;
                    caller.getOutputStream().write(served ? SERVED : 0);
                }
            }
            System.exit(0);
        }
    }
}
