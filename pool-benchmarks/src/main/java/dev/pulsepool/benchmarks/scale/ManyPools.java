package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** A pool for each of many tenants. Each has a database of its own, so no two pools can share a heartbeat. */
final class ManyPools {
    /** The threads that the idle pools keep, and all figures. */
    record Result(int threads, Sheet sheet) {}

    private final TestDatabase account;
    private final Pace pace;

    ManyPools(TestServer server, Pace pace) {
        this.account = server.createDatabase();
        this.pace = pace;
        server.execute("GRANT ALL ON `tenant%`.* TO " + account.user() + "@'%'");
    }

    /** Loads and compiles the code of the pool and the driver, which the first trial would otherwise pay for. */
    void warmUp(Contender contender, int count) throws Exception {
        for (PoolSpec tenant : tenants(count)) {
            try (OpenPool pool = contender.open(tenant)) {
                pool.fill(1);
            }
        }
    }

    Result measure(Contender contender, int count) throws Exception {
        List<PoolSpec> tenants = tenants(count);
        Sheet sheet = new Sheet();
        Usage usage = new Usage();
        List<OpenPool> pools = new ArrayList<>();
        try {
            long start = System.nanoTime();
            for (PoolSpec tenant : tenants) {
                pools.add(contender.open(tenant));
            }
            sheet.note("Open all", Tasks.since(start));
            // With the window, long enough for HikariCP's spare threads to end.
            Tasks.sleep(pace.seconds(1));
            sheet.note("Idle CPU, % of a core", Usage.percentOfACore(pace.idleWindow()), 2);
            int threads = usage.threads();
            sheet.note("Threads", threads, 0);
            sheet.note("Heap, MB", usage.heapMegabytes(), 1);
            sheet.note("Connections", account.connectionCount(), 0);
            start = System.nanoTime();
            for (OpenPool pool : pools) {
                Sql.request(pool.dataSource(), "SELECT 1");
            }
            sheet.note("One request on each", Tasks.since(start));
            return new Result(threads, sheet);
        } finally {
            long start = System.nanoTime();
            for (OpenPool pool : pools) {
                pool.closer().close();
            }
            sheet.note("Close all", Tasks.since(start));
        }
    }

    private List<PoolSpec> tenants(int count) {
        List<TestDatabase> tenants = IntStream.range(0, count)
                .mapToObj(n -> new TestDatabase(account.server(), "tenant" + n, account.user(), account.password()))
                .toList();
        account.server()
                .execute(tenants.stream()
                        .map(tenant -> "CREATE DATABASE IF NOT EXISTS " + tenant.name())
                        .toArray(String[]::new));
        return tenants.stream()
                .map(tenant -> PoolSpec.of(tenant, Servers.url(tenant), 1)
                        .growingTo(10)
                        .waitingUpTo(Duration.ofSeconds(30)))
                .toList();
    }
}
