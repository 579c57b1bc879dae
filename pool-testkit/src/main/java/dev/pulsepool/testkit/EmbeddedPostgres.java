package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** PostgreSQL as a child process, tuned to start fast and never to wait for the disk. Logins need a password. */
public final class EmbeddedPostgres extends AbstractServer {
    static final String ADMIN = "postgres";

    private static @Nullable EmbeddedPostgres shared;

    private final PostgresBinaries binaries = PostgresBinaries.get();
    private final String password = binaries.adminPassword();
    private final Path home = Files.createTempDirectory("pulsepool-postgres");
    private final Path data = home.resolve("data");
    private @Nullable ServerProcess process; // Guarded by this.

    private EmbeddedPostgres(boolean tls, boolean standby, List<String> settings) throws IOException {
        ServerFiles.copy(binaries.template(), data);
        List<String> lines = new ArrayList<>(List.of(
                "listen_addresses='" + host() + "'",
                "port=" + port(),
                "unix_socket_directories=''",
                "max_connections=300",
                "shared_buffers=32MB",
                "fsync=off",
                "full_page_writes=off",
                "autovacuum=off",
                "ssl=" + tls));
        lines.addAll(settings);
        Files.write(data.resolve("postgresql.conf"), lines, StandardOpenOption.APPEND);
        if (tls) {
            SelfSignedKey.copyTo(data);
        }
        if (standby) {
            Files.createFile(data.resolve("standby.signal"));
        }
        ServerFiles.permit(data, "rwx------");
        Unprivileged.handOver(home);
    }

    /** The server that this JVM shares. It offers TLS, and is stopped on exit. */
    public static synchronized EmbeddedPostgres shared() {
        if (shared == null) {
            shared = launchWithTls();
        }
        return shared;
    }

    /** Starts a server without TLS. Settings are lines of postgresql.conf, such as {@code max_connections=10}. */
    public static EmbeddedPostgres launch(String... settings) {
        return launch(false, false, List.of(settings));
    }

    public static EmbeddedPostgres launchWithTls(String... settings) {
        return launch(true, false, List.of(settings));
    }

    /** Starts a hot standby. It can follow any other server here without a base backup: all begin as the same files. */
    static EmbeddedPostgres launchStandby(String... settings) {
        return launch(false, true, List.of(settings));
    }

    private static EmbeddedPostgres launch(boolean tls, boolean standby, List<String> settings) {
        try {
            return started(new EmbeddedPostgres(tls, standby, settings));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set up PostgreSQL", e);
        }
    }

    @Override
    public Connection adminConnection() throws SQLException {
        String url = JdbcFlavor.POSTGRESQL.url(host(), port(), "postgres", false)
                + "&socketTimeout=120&options=-c%20default_transaction_read_only=off";
        return DriverManager.getConnection(url, ADMIN, password);
    }

    String adminPassword() {
        return password;
    }

    @Override
    void create(TestDatabase database) {
        execute(
                "CREATE USER " + database.user() + " PASSWORD '" + database.password() + "'",
                "CREATE DATABASE " + database.name() + " OWNER " + database.user());
    }

    @Override
    public void dropDatabase(TestDatabase database) {
        execute(
                "DROP DATABASE IF EXISTS " + plain(database.name()) + " WITH (FORCE)",
                "DROP USER IF EXISTS " + plain(database.user()));
    }

    @Override
    public void setPassword(String user, String newPassword) {
        execute("ALTER USER " + plain(user) + " PASSWORD '" + plain(newPassword) + "'");
    }

    /** Sets {@code default_transaction_read_only}. The server does not become a standby. */
    @Override
    public void setReadOnly(boolean readOnly) {
        configure("default_transaction_read_only", Boolean.toString(readOnly));
    }

    /** Changes a setting for good, and returns once the server has read it. */
    void configure(String setting, String value) {
        String loadTime = "SELECT pg_conf_load_time()";
        List<String> before = query(loadTime);
        execute("ALTER SYSTEM SET " + setting + " = '" + value + "'", "SELECT pg_reload_conf()");
        waitUntil("the settings are reloaded", () -> !query(loadTime).equals(before));
    }

    @Override
    List<String> sessionsOf(String user) {
        return query("SELECT pid FROM pg_stat_activity WHERE usename = ?", user);
    }

    @Override
    void kill(List<String> sessions) {
        execute(sessions.stream()
                .map(pid -> "SELECT pg_terminate_backend(" + pid + ")")
                .toArray(String[]::new));
    }

    @Override
    public synchronized void start() {
        if (process == null || !process.isAlive()) {
            process = ServerProcess.start(
                    binaries.command("postgres", "-D", data.toString()), home.resolve("server.log"));
            process.signalIfOrphaned("QUIT");
            process.awaitReady(this::answers);
        }
        announceStart();
    }

    @Override
    public void stop() {
        shutDown("fast");
    }

    @Override
    public synchronized Pause pause() {
        return process().pause();
    }

    @Override
    synchronized ServerProcess process() {
        return Objects.requireNonNull(process, "The server has not started");
    }

    @Override
    public synchronized void close() {
        shutDown("immediate");
        ServerFiles.delete(home);
    }

    private synchronized void shutDown(String mode) {
        if (process != null && process.isAlive()) {
            process.resume();
            ServerProcess.start(
                            binaries.command("pg_ctl", "stop", "-W", "-m", mode, "-D", data.toString()),
                            home.resolve("stop.log"))
                    .awaitExit();
            process.awaitExit();
        }
    }
}
