package dev.pulsepool.outages;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.ForkedJvm;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.PacketLoss;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;

/** One case on one flavor and contender, with all that it has opened. Only the case's thread uses it. */
final class Trial implements AutoCloseable {

    /** Dozens of cases start together, and their logins would starve each other and the cases under way. */
    private static final Semaphore SET_UPS = new Semaphore(4, true);

    final JdbcFlavor flavor;
    final Contender contender;

    private final CountDownLatch unready;
    private final Future<?> sharedFault;
    private final Deque<AutoCloseable> owned = new ConcurrentLinkedDeque<>();
    private TestDatabase database;
    private boolean arrived;

    Trial(JdbcFlavor flavor, Contender contender, CountDownLatch unready, Future<?> sharedFault) {
        this.flavor = flavor;
        this.contender = contender;
        this.unready = unready;
        this.sharedFault = sharedFault;
    }

    /** Closes this at the end of the case, before all that is older. */
    <R extends AutoCloseable> R own(R resource) {
        owned.push(resource);
        return resource;
    }

    /** Puts the case's database on this server, instead of the one that the JVM shares. */
    TestDatabase databaseOn(TestServer server) throws Exception {
        database = own(inTurn(server::createDatabase));
        return database;
    }

    TestDatabase database() throws Exception {
        return database != null ? database : databaseOn(flavor.server());
    }

    /** Creates the same database and account on another server. */
    TestDatabase copyOn(TestServer server) throws Exception {
        return own(Sql.copy(flavor, database(), server));
    }

    /** An address of the case's own for its server, so that it shares no fault and no dial budget. */
    FaultRelay relay() throws Exception {
        return own(FaultRelay.to(database().server()));
    }

    /** A connection past every pool and relay. */
    Connection connect() throws Exception {
        return own(database().connect(flavor));
    }

    String url(int port) throws Exception {
        return flavor.url(database().server().host(), port, database().name(), false);
    }

    /** A URL whose hosts the driver tries in this order. */
    String url(int first, int second) throws Exception {
        return url(first)
                .replace(
                        ":" + first + "/",
                        ":" + first + "," + database().server().host() + ":" + second + "/")
                .replace("jdbc:mariadb:", "jdbc:mariadb:sequential:");
    }

    PoolSpec pool(String url) throws Exception {
        return new PoolSpec(contender, url, database().user(), database().password());
    }

    PoolSpec pool(int port) throws Exception {
        return pool(url(port));
    }

    /** A pool straight on the server. */
    PoolSpec pool() throws Exception {
        return pool(database().server().port());
    }

    /** Starts a pool, and waits until it has settled. */
    Pool start(PoolSpec spec) throws Exception {
        return inTurn(() -> own(spec.open())).settled();
    }

    /** Runs a main class whose first four arguments are for {@link PoolSpec#of}. */
    ForkedJvm fork(Class<?> main, List<String> options, String url, String... more) throws Exception {
        List<String> arguments = new ArrayList<>(
                List.of(contender.name(), url, database().user(), database().password()));
        Collections.addAll(arguments, more);
        return own(ForkedJvm.start(main, options, arguments));
    }

    /** Waits until the other cases are set up too. The shared fault then begins. All of them must call this, or none. */
    void ready() throws InterruptedException {
        arrive();
        unready.await();
    }

    void awaitSharedFault() throws Exception {
        arrive();
        sharedFault.get();
    }

    @Override
    public void close() throws Exception {
        arrive();
        // First, since that frees whatever hangs on a silent socket.
        for (AutoCloseable resource : owned) {
            if (resource instanceof PacketLoss) {
                resource.close();
            }
        }
        for (AutoCloseable resource : owned) {
            if (resource instanceof FaultRelay) {
                resource.close();
            }
        }
        for (AutoCloseable resource : owned) {
            try {
                resource.close();
            } catch (SQLException ignored) {
                // A connection that the case has broken.
            }
        }
    }

    private void arrive() {
        if (!arrived) {
            arrived = true;
            unready.countDown();
        }
    }

    private static <T> T inTurn(Callable<T> step) throws Exception {
        SET_UPS.acquire();
        try {
            return step.call();
        } finally {
            SET_UPS.release();
        }
    }
}
