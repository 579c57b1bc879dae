package dev.pulsepool.spring.endpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.ReplicaStatus;
import dev.pulsepool.spring.DoubtingPool;
import dev.pulsepool.testkit.FakeDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.core.env.StandardEnvironment;

/** Users' scripts read the endpoint's fields up to release 0.2.0. The lists grow with a release, and never shrink. */
class ReleasedFieldsTest {

    private static final String POOL = "/pools/orders";
    private static final String COUNTS =
            "active idle waiting open opening oneOff maxSize minIdle opened timeouts leaks handles pinned";

    private record Replica(
            String name,
            ReplicaState state,
            String problem,
            Duration lag,
            long reads,
            double share,
            PoolStatistics statistics)
            implements ReplicaStatus {}

    private final FakeDatabase database = new FakeDatabase();
    private final PulseDataSource pool = PulseDataSource.builder()
            .url(database.url())
            .maxSize(1)
            .alternateUsersEnabled(true)
            .heartbeatPeriod(Duration.ofMillis(50))
            .leakSuspectTimeout(Duration.ofHours(1))
            .sqlStatisticsEnabled(true)
            .build();
    private volatile PulsePool shown = pool;
    private final PoolEndpoint endpoint = new PoolEndpoint(
            () -> Map.of("orders", shown),
            new StandardEnvironment(),
            List.of(getClass().getPackageName()));

    @AfterEach
    void close() {
        endpoint.stop();
        pool.close();
        database.close();
    }

    @Test
    void aWorkingPoolHasEveryReleasedField() throws SQLException {
        endpoint.start();
        try (Connection held = pool.getConnection("guest", "secret");
                Statement statement = held.createStatement()) {
            statement.executeUpdate("DELETE FROM t");

            awaitFields("", "time pools");
            awaitFields(
                    POOL, "status verdict counts heartbeat connections findings statements settings outages history");
            awaitFields(POOL + "/counts", COUNTS);
            awaitFields(POOL + "/heartbeat", "state stale ageMs latencyMs");
            awaitFields(POOL + "/connections", "id state ageMs inStateMs oneOff alternateUser holder borrowedAt");
            awaitFields(POOL + "/statements", "sql count errors rows totalMs p50Ms p95Ms p99Ms maxMs");
            awaitFields(POOL + "/history", "time active idle waiting timeouts");
        }
    }

    @Test
    void aPoolInTroubleHasEveryReleasedField() {
        endpoint.start();
        awaitFields(POOL + "/heartbeat", "latencyMs");

        database.refuseConnects(new SQLException("Too many connections", "08004", 1040));
        pool.reconfigure(Map.of("max-size", 2, "min-idle", 2));
        awaitFields(POOL + "/heartbeat", "loginFailure");

        database.refuseConnects();
        database.killAll();
        awaitFields(POOL + "/heartbeat", "lastError");
        awaitFields(POOL + "/outages", "start cause");

        database.acceptConnects();
        awaitFields(POOL + "/outages", "end");
    }

    @Test
    void aHolderThatWaitsForItselfHasEveryReleasedField() throws Exception {
        endpoint.start();
        awaitFields(POOL, "status");
        Thread holder = new Thread(() -> {
            MDC.put("traceId", "4bf92f35");
            try (Connection held = pool.getConnection();
                    Statement statement = held.createStatement()) {
                statement.executeUpdate("DELETE FROM t");
                pool.getConnection().close();
            } catch (SQLException interrupted) {
                // The test has seen the wait.
            }
        });
        holder.start();
        try {
            awaitFields(POOL + "/deadlock", "threads sizeNeeded");
            awaitFields(POOL + "/connections", "activity activityMs statement traceId frame borrowFrame");
        } finally {
            holder.interrupt();
            holder.join();
        }
    }

    @Test
    void aPinnedConnectionHasEveryReleasedField() throws SQLException {
        try (PulseDataSource sharing = PulseDataSource.builder()
                        .url(database.url())
                        .hold("transaction")
                        .build();
                Connection handle = sharing.getConnection();
                Statement statement = handle.createStatement()) {
            shown = sharing;
            endpoint.start();
            statement.execute("CREATE TEMPORARY TABLE t (v INT)");

            awaitFields(POOL + "/connections", "pinnedBy");
        }
    }

    @Test
    void replicasHaveEveryReleasedField() throws SQLException {
        // A fake server has no positions, so a real replica of it would have no lag.
        ReplicaStatus lagging =
                new Replica("a", ReplicaState.LAGGING, "behind", Duration.ofMinutes(1), 1, 1, pool.statistics());
        try (FakeDatabase replica = new FakeDatabase();
                PulseDataSource split = new PulseDataSource() {
                    @Override
                    public List<ReplicaStatus> replicas() {
                        return List.of(lagging);
                    }
                }) {
            split.setUrl(database.url());
            split.setReplicas(Map.of("a.url", replica.url()));
            split.setRoutingConsistency("any");
            split.getConnection().close();
            shown = split;
            endpoint.start();

            awaitFields(POOL + "/replicas", "name state problem lagMs reads share counts");
            awaitFields(POOL + "/replicas/0/counts", COUNTS);
            awaitFields(POOL + "/fallbacks", "BEHIND NO_REPLICA BUSY NO_POSITIONS SESSION STATEMENT");
        }
    }

    @Test
    void branchesInDoubtHaveEveryReleasedField() {
        try (DoubtingPool doubting = new DoubtingPool(database)) {
            doubting.doubt(1);
            shown = doubting;
            endpoint.start();

            awaitFields(POOL + "/inDoubt", "count oldestMs branches");
            awaitFields(POOL + "/inDoubt/branches", "id ageMs");
        }
    }

    @Test
    void answersToWritesHaveEveryReleasedField() {
        endpoint.start();

        assertThat(endpoint.change("orders", "retire", null, null).getBody())
                .containsKeys("status", "verdict", "counts", "heartbeat");
        assertThat(endpoint.change("orders", "unknown", null, null).getBody()).containsKey("error");
    }

    /** A field without a value is left out, and some get theirs from the next heartbeat or sample. */
    private void awaitFields(String path, String names) {
        await().atMost(Duration.ofSeconds(30))
                .pollDelay(Duration.ZERO)
                .untilAsserted(() -> assertThat(fieldsAt(path)).as(path).contains(names.split(" ")));
    }

    /** The fields of an object, or of all objects in an array. */
    private Set<String> fieldsAt(String path) {
        JsonNode node = new ObjectMapper()
                .valueToTree(endpoint.pools(SecurityContext.NONE))
                .at(path);
        Set<String> names = new TreeSet<>();
        for (JsonNode object : node.isArray() ? node : List.of(node)) {
            object.fieldNames().forEachRemaining(names::add);
        }
        return names;
    }
}
