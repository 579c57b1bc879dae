package dev.pulsepool.testkit;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An Oracle mysqld on this machine, with a data directory that it has initialised. */
final class MySqlBinaries {
    static final String DEFAULT_VERSION = "8.4.2";

    private static final Pattern VERSION = Pattern.compile(" Ver (\\d+\\.\\d+\\.\\d+)");

    private final Path mysqld;

    private MySqlBinaries(Path mysqld) {
        this.mysqld = mysqld;
    }

    /** The mysqld that the user names, unless another version is wanted; else conda-forge's. */
    static Optional<MySqlBinaries> find(@Nullable String version) throws IOException {
        String named = System.getProperty("testkit.mysqld", System.getenv("TESTKIT_MYSQLD"));
        if (named != null && !named.isBlank()) {
            MySqlBinaries binaries = new MySqlBinaries(Path.of(named).toAbsolutePath());
            String found = binaries.version();
            if (version == null || (found + ".").startsWith(version + ".")) {
                return Optional.of(binaries);
            }
        }
        return CondaForge.programsOf("mysql-server", version == null ? DEFAULT_VERSION : version)
                .map(programs -> new MySqlBinaries(programs.resolve("mysqld")));
    }

    /** A data directory to be copied: initialising one takes several times as long. */
    Path template() throws IOException {
        UUID place = UUID.nameUUIDFromBytes(mysqld.toString().getBytes(StandardCharsets.UTF_8));
        return ServerFiles.cached("mysql-" + version() + "-" + place, this::initialise)
                .resolve("data");
    }

    /** Runs the server on {@code home/data}. It behaves as Oracle's build does, and trades durability for speed. */
    List<String> command(Path home) {
        List<String> command = new ArrayList<>(List.of(
                mysqld.toString(),
                "--no-defaults",
                "--console",
                "--datadir=" + home.resolve("data"),
                "--tmpdir=" + home,
                // Oracle's default, and with it Oracle's collation. conda-forge builds with other ones.
                "--character-set-server=utf8mb4",
                "--innodb-buffer-pool-size=32M",
                "--loose-innodb-redo-log-capacity=16M",
                "--innodb-log-buffer-size=4M",
                "--innodb-flush-log-at-trx-commit=2",
                "--innodb-doublewrite=0",
                "--innodb-use-native-aio=0",
                "--innodb-buffer-pool-load-at-startup=0",
                "--innodb-buffer-pool-dump-at-shutdown=0",
                // These threads spin, which starves the tests on a small machine.
                "--loose-innodb-log-writer-threads=0",
                "--sync-binlog=0",
                "--loose-mysqlx=0"));
        if (!ServerFiles.WINDOWS) {
            // The socket is relative to the data directory, since its path may be only about 100 characters long.
            Collections.addAll(command, "--innodb-flush-method=nosync", "--socket=mysql.sock");
        }
        if (ServerFiles.ROOT) {
            command.add("--user=root");
        }
        return command;
    }

    private void initialise(Path cache) throws IOException {
        List<String> command = command(cache);
        // This also makes the keys for TLS and for caching_sha2_password.
        command.add("--initialize-insecure");
        ServerProcess.run(command, cache.resolve("initialize.log"));
        // Each copy makes a server_uuid of its own.
        Files.deleteIfExists(cache.resolve("data/auto.cnf"));
    }

    private String version() throws IOException {
        Path log = Files.createTempFile("pulsepool-mysqld", ".log");
        try {
            ServerProcess.run(List.of(mysqld.toString(), "--no-defaults", "--version"), log);
            String output = Files.readString(log);
            Matcher version = VERSION.matcher(output);
            if (!version.find() || output.contains("MariaDB")) {
                throw new IOException(mysqld + " is not Oracle MySQL's server: " + output.strip());
            }
            return version.group(1);
        } finally {
            Files.delete(log);
        }
    }
}
