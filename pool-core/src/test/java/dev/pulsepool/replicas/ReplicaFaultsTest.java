package dev.pulsepool.replicas;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.replicas.Shop.awaitState;
import static dev.pulsepool.replicas.Shop.eventually;
import static dev.pulsepool.replicas.Shop.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

@Tag("long")
class ReplicaFaultsTest {

    @ParameterizedTest
    @EachFlavor
    void aDeadReplicaStopsNeitherTheStartNorReadsAndReturnsByItself(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                FaultRelay relay = FaultRelay.to(shop.replica().server())) {
            relay.refuseNew();
            PulseDataSource pool = shop.open("replicas.a.url=" + shop.replica().url(shop.database, flavor, relay));
            awaitState(pool, ReplicaState.DOWN);
            assertThat(shop.isOnReplica(shop.read(pool))).isFalse();
            assertThat(pool.checkHealth().up()).isTrue();

            relay.restore();
            eventually(() -> assertThat(shop.isOnReplica(shop.read(pool))).isTrue());

            pool.reconfigure(Map.of("routing.wait", "10s"));
            try (Connection connection = Shop.reader(pool)) {
                assertThat(shop.isOnReplica(connection)).isTrue();
                relay.refuseNew();
                relay.cutAll();
                // The rest of a transaction must not go on under another snapshot.
                assertThatThrownBy(() -> query(connection, Shop.COUNT)).isInstanceOf(SQLException.class);
                assertThatThrownBy(() -> query(connection, Shop.COUNT)).isInstanceOf(SQLException.class);
                connection.rollback();
                awaitState(pool, ReplicaState.DOWN);
                assertThat(shop.isOnReplica(connection)).isFalse();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void readsLeaveAReplicaThatHasGoneSilent(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                FaultRelay relay = FaultRelay.to(shop.replica().server())) {
            PulseDataSource pool = shop.pool(
                    "replicas.a.url=" + shop.replica().url(shop.database, flavor, relay), "network-timeout=20s");
            assertThat(shop.isOnReplica(shop.read(pool))).isTrue();
            pool.reconfigure(Map.of("routing.wait", "50ms"));
            relay.silenceAll();
            Thread.sleep(300);
            for (int i = 0; i < 20; i++) {
                assertThat(shop.isOnReplica(shop.read(pool))).isFalse();
            }
            awaitState(pool, ReplicaState.DOWN);
            relay.cutAll();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aDeadPrimaryStopsOnlyReadsThatAreNoLongerKnownToBeFresh(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor);
                FaultRelay relay = FaultRelay.to(shop.servers.primary())) {
            PulseDataSource pool = shop.pool(
                    "url=" + shop.database.url(flavor, relay), "routing.max-lag=1h", "connection-timeout=250ms");
            execute(pool, insert(1));
            assertThat(shop.read(pool).items()).isEqualTo(1);
            relay.refuseNew();
            relay.cutAll();
            assertThatThrownBy(() -> execute(pool, insert(2))).isInstanceOf(SQLException.class);
            try (Connection connection = Shop.reader(pool)) {
                assertThat(connection.getMetaData().getDatabaseProductName()).isNotEmpty();
                assertThat(query(connection, Shop.COUNT)).isEqualTo("1");
            }

            pool.reconfigure(Map.of("routing.max-lag", "100ms"));
            awaitState(pool, ReplicaState.LAGGING);
            assertThatThrownBy(() -> shop.read(pool)).isInstanceOf(SQLException.class);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void weightsShareTheReadsAndAPromotedReplicaGetsNone(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.onOwnServers(flavor, 2)) {
            PulseDataSource pool = shop.pool("replicas.b.url=" + shop.urlOf(1), "replicas.b.weight=3");
            eventually(() -> assertThat(pool.replicas().get(1).state()).isEqualTo(ReplicaState.UP));
            for (int i = 0; i < 600; i++) {
                shop.read(pool);
            }
            assertThat(pool.replicas().get(1).share()).isBetween(0.6, 0.9);

            shop.replica().promote();
            awaitState(pool, ReplicaState.UNUSABLE);
            eventually(
                    () -> assertThat(pool.findings()).anyMatch(it -> it.contains("\"a\" serves no reads: it takes")));
            long before = pool.replicas().get(0).reads();
            for (int i = 0; i < 20; i++) {
                shop.read(pool);
            }
            assertThat(pool.replicas().get(0).reads()).isEqualTo(before);
        }
    }

    @ParameterizedTest
    @EachFlavor
    void anotherPrimarysReplicaGetsAFindingAndNoReads(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.onOwnServers(flavor, 1);
                Shop other = Shop.on(flavor)) {
            try (Connection connection = other.database.connect(flavor)) {
                for (int id = 0; id < 20; id++) {
                    execute(connection, insert(id));
                }
            }
            other.servers.awaitCaughtUp();
            for (String consistency : new String[] {"own-writes", "any"}) {
                PulseDataSource pool = shop.open(
                        "routing.consistency=" + consistency,
                        "replicas.a.url=" + other.urlOf(0),
                        "replicas.a.username=" + other.database.user(),
                        "replicas.a.password=" + other.database.password());
                assertThat(shop.read(pool).items()).isZero();
                awaitState(pool, ReplicaState.UNUSABLE);
                eventually(() -> assertThat(pool.findings()).anyMatch(it -> it.contains("replicates from elsewhere")));
                assertThat(shop.read(pool).items()).isZero();
            }
        }
    }

    @ParameterizedTest
    @EachFlavor
    void aReplicaWhoseSessionsAreElsewhereGetsAFindingAndNoReads(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource pool =
                    shop.open("replicas.a." + (flavor.isPostgres() ? "schema" : "catalog") + "=information_schema");
            awaitState(pool, ReplicaState.UNUSABLE);
            assertThat(pool.findings()).anyMatch(it -> it.matches(".*its sessions are in .*information_schema.*"));
            assertThat(shop.isOnReplica(shop.read(pool))).isFalse();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void withoutPositionsOnlyConsistencyAnyUsesAReplica(JdbcFlavor flavor) throws Exception {
        try (Shop shop = Shop.on(flavor)) {
            PulseDataSource careful = shop.open("dialect=generic", "routing.fallback=false");
            awaitState(careful, ReplicaState.UNUSABLE);
            eventually(() -> assertThat(careful.findings()).anyMatch(it -> it.contains("knows no positions")));
            assertThat(shop.isOnReplica(shop.read(careful))).isFalse();
            assertThat(careful.fallbacks()).containsEntry(FallbackReason.NO_POSITIONS, 1L);
            assertThat(careful.position()).isEqualTo("now");

            assertThat(shop.isOnReplica(shop.read(shop.pool("dialect=generic", "routing.consistency=any"))))
                    .isTrue();
        }
    }

    @Test
    void aStockMySqlHasNoGtidsAndTheFindingSaysSo() throws Exception {
        try (Shop shop = Shop.on(JdbcFlavor.MYSQL);
                TestDatabase stock = JdbcFlavor.MYSQL.server().createDatabase()) {
            PulseDataSource pool = shop.open(
                    "url=" + stock.url(JdbcFlavor.MYSQL),
                    "username=" + stock.user(),
                    "password=" + stock.password(),
                    "replicas.a.username=" + shop.database.user(),
                    "replicas.a.password=" + shop.database.password());
            eventually(() -> assertThat(pool.findings()).anyMatch(it -> it.contains("gtid_mode=ON")));
            execute(pool, "CREATE TABLE item (id INT)", insert(1));
            assertThat(shop.read(pool).items()).isEqualTo(1);
        }
    }
}
