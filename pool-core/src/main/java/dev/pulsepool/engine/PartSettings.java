package dev.pulsepool.engine;

import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The settings of the pools that a pool with replicas runs, from those of their servers. */
final class PartSettings {
    private final Map<String, @Nullable Object> changes = new HashMap<>();

    private PartSettings(PoolSettings server) {
        // The whole decides when they start and end, and what a borrower holds.
        put(Setting.REPLICAS, null);
        put(Setting.INITIALIZATION_TIMEOUT, Duration.ofMillis(-1));
        put(Setting.SHUTDOWN_TIMEOUT, Duration.ZERO);
        put(Setting.HOLD, "borrow");
        put(Setting.XA_ENABLED, false);
        put(Setting.COMMIT_ON_RETURN, false);
        if (Objects.equals(server.isolation(), Connection.TRANSACTION_SERIALIZABLE)) {
            // A standby would refuse even the pool's own statements. Transactions of that level stay on the primary.
            put(Setting.ISOLATION, Connection.TRANSACTION_REPEATABLE_READ);
        }
    }

    private void put(Setting setting, @Nullable Object value) {
        changes.put(setting.key(), value);
    }

    static PoolSettings ofReplica(PoolSettings server) {
        PartSettings part = new PartSettings(server);
        part.put(Setting.READ_ONLY, true);
        JdbcUrl url = new JdbcUrl(server.url(), Map.of());
        if (url.isConnectorJ() || url.isMariaDb()) {
            // read_only does not stop a privileged account, and a driver can be told not to pass the flag on.
            List<String> script = new ArrayList<>(server.initSql());
            script.add("SET SESSION TRANSACTION READ ONLY");
            part.put(Setting.INIT_SQL, script);
        }
        return server.with(part.changes);
    }

    static PoolSettings ofProbe(PoolSettings server) {
        PartSettings part = new PartSettings(server);
        for (Setting size : List.of(
                Setting.MAX_SIZE,
                Setting.MAX_IDLE,
                Setting.MIN_IDLE,
                Setting.INITIAL_SIZE,
                Setting.ACQUIRE_INCREMENT)) {
            part.put(size, 1);
        }
        part.put(Setting.GROW_AHEAD_THRESHOLD, -1);
        part.put(Setting.AUTO_COMMIT, true);
        // Each question is a check, and one that hangs must not keep the connection.
        for (Setting flag : List.of(Setting.HEARTBEAT_ENABLED, Setting.TEST_ON_BORROW, Setting.TEST_ON_RETURN)) {
            part.put(flag, false);
        }
        for (Setting time : List.of(
                Setting.VALIDATION_INTERVAL,
                Setting.QUERY_TIMEOUT,
                Setting.FAIL_FAST_AFTER,
                Setting.LEAK_SUSPECT_TIMEOUT,
                Setting.LEAK_ABANDON_TIMEOUT)) {
            part.put(time, Duration.ZERO);
        }
        part.put(Setting.NETWORK_TIMEOUT, server.heartbeatTimeout());
        part.put(Setting.SESSION_RESET, "auto");
        return server.with(part.changes);
    }
}
