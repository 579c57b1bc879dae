package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.xa.XaApp;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.ReplicaServer;
import dev.pulsepool.testkit.Replication;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** The servers, the books of each mode on them, and the pools on those. */
final class Stage implements AutoCloseable {
    // The starter's pools, of which it wants one to be named "first".
    private static final List<String> XA_POOLS = List.of("first", "second", "third", "fourth");

    final Replication servers;
    final Losses losses = new Losses();

    private final Map<Mode, List<Books>> books = new EnumMap<>(Mode.class);
    private final Deque<AutoCloseable> pools = new ArrayDeque<>();

    Stage(JdbcFlavor flavor) throws SQLException {
        // A branch that waits for recovery keeps its locks, and would hold up one worker after another.
        // On a busy machine MySQL keeps up only without the handovers between its applier's threads.
        servers = flavor.isPostgres()
                ? Replication.launch(flavor, 2, "max_prepared_transactions=200", "lock_timeout=2s")
                : Replication.launch(flavor, 2, "--innodb-lock-wait-timeout=2", "--loose-replica-parallel-workers=0");
        for (Mode mode : Mode.values()) {
            List<Books> own = new ArrayList<>(List.of(new Books(flavor, servers.primary())));
            if (mode.isGlobal()) {
                own.add(new Books(flavor, servers.primary()));
            }
            books.put(mode, own);
        }
        servers.awaitCaughtUp();
    }

    List<Books> booksOf(Mode mode) {
        return Objects.requireNonNull(books.get(mode));
    }

    List<ReplicaServer> replicas() {
        return List.of(servers.replica(0), servers.replica(1));
    }

    /** Opens the pools of every mode, with ledgers for a run of at most this length. */
    List<Office> openOffices(Duration longest) throws IOException {
        XaApp app = startXa();
        Iterator<String> xaPools = XA_POOLS.iterator();
        List<Office> offices = new ArrayList<>();
        for (Mode mode : Mode.values()) {
            List<PulseDataSource> own = booksOf(mode).stream()
                    .map(each -> mode.isGlobal() ? app.pool(xaPools.next()) : open(mode, each))
                    .toList();
            offices.add(new Office(mode, this, own, app.manager(), longest));
        }
        return offices;
    }

    void closePools() throws Exception {
        while (!pools.isEmpty()) {
            pools.pop().close();
        }
    }

    /** The pools' connections, as the relays and the replicas see them. */
    int sockets() {
        int count = allBooks().mapToInt(each -> each.relay.openClientSockets()).sum();
        for (Mode mode :
                Stream.of(Mode.values()).filter(each -> each.hasReplicas).toList()) {
            for (ReplicaServer replica : replicas()) {
                count += replica.server()
                        .connectionCount(booksOf(mode).get(0).database.user());
            }
        }
        return count;
    }

    @Override
    public void close() throws Exception {
        closePools();
        allBooks().forEach(Books::close);
        servers.close();
    }

    private Stream<Books> allBooks() {
        return books.values().stream().flatMap(List::stream);
    }

    private PulseDataSource open(Mode mode, Books on) {
        Properties settings = new Properties();
        settings.putAll(settings(mode, on));
        PulseDataSource pool = PulseDataSource.builder()
                .properties(settings)
                .name(mode.name().toLowerCase(Locale.ROOT))
                .credentialsProvider(on::login)
                .build();
        pools.push(pool);
        return pool;
    }

    private XaApp startXa() throws IOException {
        Path log = Files.createTempDirectory("pulsepool-chaos");
        pools.push(() -> FileSystemUtils.deleteRecursively(log));
        Iterator<String> names = XA_POOLS.iterator();
        List<String> arguments = new ArrayList<>();
        for (Mode mode : Stream.of(Mode.values()).filter(Mode::isGlobal).toList()) {
            for (Books each : booksOf(mode)) {
                Map<String, String> settings = settings(mode, each);
                settings.put("username", each.database.user());
                settings.put("password", each.database.password());
                String prefix = "--pool.instances." + names.next() + ".";
                settings.forEach((key, value) -> arguments.add(prefix + key + "=" + value));
            }
        }
        XaApp app = XaApp.start("chaos", log, arguments);
        pools.push(app);
        return app;
    }

    /** Shorter periods than the defaults, so that a fault of a few seconds reaches every mechanism. */
    private Map<String, String> settings(Mode mode, Books on) {
        Map<String, String> settings = new TreeMap<>(mode.settings());
        settings.putAll(Map.of(
                "url", on.url(),
                "max-size", Integer.toString(Office.SIZE),
                "connection-timeout", Office.BORROW_TIMEOUT.toMillis() + "ms",
                "connect-timeout", "5s",
                "max-lifetime", "20s",
                "eviction-interval", "1s",
                "heartbeat.period", "500ms",
                "heartbeat.timeout", "1s"));
        if (!on.flavor.isPostgres()) {
            settings.put("init-sql", Auditor.MYSQL_INIT_SQL);
        }
        // Nothing reads the second database of a global transaction.
        if (mode.hasReplicas && on.equals(booksOf(mode).get(0))) {
            settings.put("routing.max-lag", Mode.MAX_LAG.toMillis() + "ms");
            // Or a busy machine would send every read to the primary.
            settings.put("routing.wait", "250ms");
            for (int i = 0; i < replicas().size(); i++) {
                settings.put("replicas.r" + i + ".url", replicas().get(i).url(on.database, on.flavor));
                settings.put("replicas.r" + i + ".max-size", "2");
            }
        }
        return settings;
    }
}
