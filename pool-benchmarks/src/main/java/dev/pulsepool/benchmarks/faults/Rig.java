package dev.pulsepool.benchmarks.faults;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import javax.sql.DataSource;

/** One trial's own database, user, relay and pool. It is used by the trial's thread alone. */
final class Rig {
    private static final int CONNECTIONS = 10;
    private static final int SMOKE_SPEED_UP = 25;
    private static final int SMOKE_SIZE = 2;

    final TestDatabase database;
    final FaultRelay relay;

    private final Contender contender;
    private final boolean smoke;
    private final CountDownLatch unready;
    private final List<AutoCloseable> owned = new ArrayList<>();
    private boolean arrived;

    Rig(TestServer server, Contender contender, boolean smoke, CountDownLatch unready) {
        this.contender = contender;
        this.smoke = smoke;
        this.unready = unready;
        database = server.createDatabase();
        relay = FaultRelay.to(server);
    }

    /** A length of time in a scenario, which a smoke run shortens. */
    Duration millis(long millis) {
        return Duration.ofMillis(millis).dividedBy(smoke ? SMOKE_SPEED_UP : 1);
    }

    /** A number of connections or threads, which a smoke run cuts. */
    int size(int size) {
        return smoke ? Math.min(size, SMOKE_SIZE) : size;
    }

    void pause(long millis) throws InterruptedException {
        Tasks.sleep(millis(millis));
    }

    PoolSpec spec(int connections, String urlSuffix) {
        return PoolSpec.of(database, Servers.url(database, relay) + urlSuffix, size(connections));
    }

    OpenPool open(PoolSpec spec) throws InterruptedException {
        return own(Tasks.retry(() -> contender.open(spec)));
    }

    /** A pool of ten whose connections have all just been used, once the round is ready. */
    DataSource warmPool() throws Exception {
        return warmPool("");
    }

    DataSource warmPool(String urlSuffix) throws Exception {
        PoolSpec spec = spec(CONNECTIONS, urlSuffix);
        OpenPool pool = open(spec);
        Tasks.retry(() -> fill(pool, spec));
        ready();
        Tasks.retry(() -> fill(pool, spec));
        return pool.dataSource();
    }

    private static OpenPool fill(OpenPool pool, PoolSpec spec) throws Exception {
        pool.fill(spec.maxSize());
        return pool;
    }

    /** Waits until every trial of the round is set up, so that no set-up disturbs a measurement. */
    void ready() throws InterruptedException {
        arrive();
        unready.await();
    }

    Load load(DataSource pool, String sql) {
        return own(new Load(pool, sql));
    }

    <R extends AutoCloseable> R own(R resource) {
        owned.add(resource);
        return resource;
    }

    void dismantle() throws Exception {
        arrive();
        // First, since that frees whatever hangs on a silent socket.
        relay.close();
        Collections.reverse(owned);
        for (AutoCloseable resource : owned) {
            resource.close();
        }
        database.killConnections();
    }

    private void arrive() {
        if (!arrived) {
            arrived = true;
            unready.countDown();
        }
    }
}
