package dev.pulsepool.benchmarks.replicas;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.pools.Contender;
import dev.pulsepool.benchmarks.pools.OpenPool;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;

/** The two ways of sending reads to a replica, each on its defaults. */
enum Entrant {
    PULSE("Pulse Pool", Contender.PULSE),
    SPRING("Spring over HikariCP", Contender.HIKARI);

    private static final int SHORTEST_HIKARI_TIMEOUT_MILLIS = 250;

    final String label;
    final Contender pool;

    Entrant(String label, Contender pool) {
        this.label = label;
        this.pool = pool;
    }

    /** @param impatient whether HikariCP gives up on the replica early; by default it waits 30 s, or for good */
    OpenPool open(TestDatabase account, String primaryUrl, @Nullable String replicaUrl, boolean impatient) {
        return this == PULSE
                ? pulse(account, primaryUrl, replicaUrl)
                : spring(account, primaryUrl, replicaUrl, impatient);
    }

    private static OpenPool pulse(TestDatabase account, String primaryUrl, @Nullable String replicaUrl) {
        var builder = PulseDataSource.builder()
                .url(primaryUrl)
                .username(account.user())
                .password(account.password());
        if (replicaUrl != null) {
            builder.replica("a", replicaUrl);
        }
        return OpenPool.of(builder.build());
    }

    private static OpenPool spring(
            TestDatabase account, String primaryUrl, @Nullable String replicaUrl, boolean impatient) {
        int loginTimeout = DriverManager.getLoginTimeout();
        HikariDataSource primary = new HikariDataSource(hikari(account, primaryUrl));
        List<HikariDataSource> pools = new ArrayList<>(List.of(primary));
        LazyConnectionDataSourceProxy proxy = new LazyConnectionDataSourceProxy(primary);
        if (replicaUrl != null) {
            HikariConfig config = hikari(account, replicaUrl);
            config.setReadOnly(true);
            if (impatient) {
                config.setConnectionTimeout(SHORTEST_HIKARI_TIMEOUT_MILLIS);
                config.setValidationTimeout(SHORTEST_HIKARI_TIMEOUT_MILLIS);
                config.setInitializationFailTimeout(-1);
                config.addDataSourceProperty("socketTimeout", replicaUrl.startsWith("jdbc:postgresql") ? "1" : "1000");
            }
            HikariDataSource replica = new HikariDataSource(config);
            pools.add(replica);
            proxy.setReadOnlyDataSource(replica);
        }
        // HikariCP sets this for the whole JVM, where a short one would fail the connections of others.
        DriverManager.setLoginTimeout(loginTimeout);
        return new OpenPool(proxy, () -> pools.forEach(HikariDataSource::close));
    }

    private static HikariConfig hikari(TestDatabase account, String url) {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setUsername(account.user());
        config.setPassword(account.password());
        return config;
    }
}
