package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Configures and runs pgbouncer as a child process. It offers TLS. */
final class PgBouncerProcess {
    private final Path program = program();
    private final int port;
    private final String adminPassword;
    private final Path home;
    private @Nullable ServerProcess process; // Guarded by this.

    /** Serves one database, or all for {@code *}. Users without an entry in the passwords are looked up on the server. */
    PgBouncerProcess(
            EmbeddedPostgres server,
            int port,
            String database,
            String databaseOptions,
            Map<String, String> passwords,
            String... settings) {
        this.port = port;
        adminPassword = server.adminPassword();
        List<String> users = new ArrayList<>(List.of(entry(EmbeddedPostgres.ADMIN, adminPassword)));
        passwords.forEach((user, password) -> users.add(entry(user, password)));
        List<String> lines = new ArrayList<>(List.of(
                "[databases]",
                database + " = host=" + server.host() + " port=" + server.port() + " " + databaseOptions,
                "[pgbouncer]",
                "listen_addr=" + Loopback.HOST,
                "listen_port=" + port,
                "unix_socket_dir=",
                "pool_mode=transaction",
                "max_client_conn=300",
                "auth_type=hba",
                "auth_hba_file=hba.conf",
                "auth_file=users.txt",
                "auth_user=" + EmbeddedPostgres.ADMIN,
                "admin_users=" + EmbeddedPostgres.ADMIN,
                "client_tls_sslmode=allow",
                "client_tls_key_file=" + SelfSignedKey.KEY,
                "client_tls_cert_file=" + SelfSignedKey.CERTIFICATE,
                // pgjdbc may send it, and PgBouncer refuses a login with a parameter that it does not track.
                "ignore_startup_parameters=extra_float_digits"));
        Collections.addAll(lines, settings);
        try {
            home = Files.createTempDirectory("pulsepool-pgbouncer");
            Files.write(home.resolve("users.txt"), users);
            Files.write(
                    home.resolve("hba.conf"),
                    List.of(
                            "host pgbouncer all " + Loopback.HOST + "/32 password",
                            "host all all " + Loopback.HOST + "/32 scram-sha-256"));
            Files.write(home.resolve("pgbouncer.ini"), lines);
            SelfSignedKey.copyTo(home);
            Unprivileged.handOver(home);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot set up PgBouncer", e);
        }
    }

    /** The program. Without one, this skips the test. */
    static Path program() {
        // Debian's is not on an ordinary user's PATH.
        return Programs.find("pgbouncer", "/usr/sbin")
                .orElseThrow(() -> Programs.missing("PgBouncer", "Install pgbouncer and put it on the PATH."));
    }

    int port() {
        return port;
    }

    /** The rows of a command on the admin console. */
    List<List<String>> console(String command) {
        return PgBouncerConsole.run(port, EmbeddedPostgres.ADMIN, adminPassword, command);
    }

    synchronized void start() {
        if (process == null || !process.isAlive()) {
            process = ServerProcess.start(Unprivileged.command(program, "pgbouncer.ini"), home.resolve("server.log"));
            process.signalIfOrphaned("KILL");
            process.awaitReady(this::listens);
        }
    }

    synchronized void stop() {
        if (process != null) {
            // Newer versions answer SIGTERM by waiting for their clients.
            process.kill();
        }
    }

    synchronized void close() {
        stop();
        ServerFiles.delete(home);
    }

    private boolean listens() {
        try (Socket socket = new Socket()) {
            socket.connect(Loopback.address(port), 10_000);
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    private static String entry(String user, String password) {
        return '"' + AbstractServer.plain(user) + "\" \"" + AbstractServer.plain(password) + '"';
    }
}
