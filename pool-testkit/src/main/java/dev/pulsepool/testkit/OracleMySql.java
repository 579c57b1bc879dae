package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Oracle MySQL with its stock behaviour, TLS and the binary log included. It is the mysqld that {@code testkit.mysqld}
 * or {@code TESTKIT_MYSQLD} names, else conda-forge's, else a container. With none, asking for one skips the test.
 */
public final class OracleMySql extends MySqlFamilyServer {
    private static @Nullable OracleMySql shared;

    private final MySqlRunner runner; // Guarded by this.

    private OracleMySql(@Nullable String version, boolean namesClients, String... extra) throws IOException {
        List<String> options = new ArrayList<>(List.of("--max-connections=500"));
        Collections.addAll(options, extra);
        Optional<MySqlBinaries> binaries = MySqlBinaries.find(version);
        String wanted = Objects.requireNonNullElse(version, MySqlBinaries.DEFAULT_VERSION);
        if (binaries.isPresent()) {
            runner = new ChildMySql(binaries.get(), port(), adminPassword, options, namesClients);
        } else if (!namesClients && hasTestcontainers() && ContainerMySql.isAvailable()) {
            runner = new ContainerMySql(wanted, port(), adminPassword, options);
        } else {
            throw Programs.missing(
                    "Oracle MySQL " + wanted,
                    "Name a mysqld with -Dtestkit.mysqld or TESTKIT_MYSQLD, put micromamba on the PATH, or start Docker.");
        }
    }

    /** The server that this JVM shares. It is stopped on exit. */
    public static synchronized OracleMySql shared() {
        if (shared == null) {
            shared = launch();
        }
        return shared;
    }

    /** Starts the version that {@code testkit.mysql.version} names. Options are mysqld's, such as {@code --autocommit=0}. */
    public static OracleMySql launch(String... options) {
        return create(System.getProperty("testkit.mysql.version"), false, options);
    }

    /**
     * Starts a server that finds a name for the clients at 127.0.0.2 to 127.0.0.9. It counts their broken handshakes
     * and blocks them, which it never does for 127.0.0.1.
     */
    public static OracleMySql launchNamingClients() {
        // Skips the test before any file is copied for it.
        HostNames.library();
        return create(System.getProperty("testkit.mysql.version"), true);
    }

    /** Starts this version, such as {@code 9.6.0}, whatever the other tests run on. */
    public static OracleMySql launchVersion(String version, String... options) {
        return create(version, false, options);
    }

    private static OracleMySql create(@Nullable String version, boolean namesClients, String... options) {
        try {
            return started(new OracleMySql(version, namesClients, options));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set up MySQL: " + e.getMessage(), e);
        }
    }

    /** The independent applications leave it off their class path. */
    private static boolean hasTestcontainers() {
        return OracleMySql.class.getResource("/org/testcontainers/DockerClientFactory.class") != null;
    }

    @Override
    public Connection adminConnection() throws SQLException {
        return connectAs(JdbcFlavor.MYSQL, MySqlRunner.ADMIN);
    }

    @Override
    public synchronized void start() {
        runner.start(this::answers);
        announceStart();
    }

    @Override
    public synchronized void stop() {
        runner.stop();
    }

    @Override
    public synchronized Pause pause() {
        return process().pause();
    }

    @Override
    synchronized ServerProcess process() {
        return runner.process();
    }

    @Override
    public synchronized void close() {
        runner.close();
    }
}
