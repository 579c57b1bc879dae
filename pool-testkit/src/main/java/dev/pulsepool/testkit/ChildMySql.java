package dev.pulsepool.testkit;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs MySQL as a child process. */
final class ChildMySql implements MySqlRunner {
    private final Path home;
    private final List<String> command;
    private @Nullable ServerProcess process;

    ChildMySql(MySqlBinaries binaries, int port, String adminPassword, List<String> options, boolean namesClients)
            throws IOException {
        Path template = binaries.template();
        home = Files.createTempDirectory("pulsepool-mysql");
        ServerFiles.copy(template, home.resolve("data"));
        // The template's root@localhost has no password. The other account serves where names are not resolved.
        String account = ADMIN + "@'" + Loopback.HOST + "'";
        Path init = Files.write(
                home.resolve("init.sql"),
                List.of(
                        "SET sql_log_bin = 0;",
                        "ALTER USER " + ADMIN + "@localhost IDENTIFIED BY '" + adminPassword + "';",
                        "CREATE USER IF NOT EXISTS " + account + " IDENTIFIED BY '" + adminPassword + "';",
                        "GRANT ALL ON *.* TO " + account + " WITH GRANT OPTION;"));
        command = binaries.command(home);
        Collections.addAll(command, "--bind-address=" + Loopback.HOST, "--port=" + port, "--init-file=" + init);
        command.addAll(options);
        if (namesClients) {
            command.addAll(0, HostNames.launcher(home));
        }
    }

    @Override
    public void start(BooleanSupplier answers) {
        if (process == null || !process.isAlive()) {
            process = ServerProcess.start(command, home.resolve("server.log"));
            process.signalIfOrphaned("KILL");
            process.awaitReady(answers);
        }
    }

    @Override
    public void stop() {
        if (process != null) {
            process.terminate();
        }
    }

    @Override
    public ServerProcess process() {
        return Objects.requireNonNull(process, "The server has not started");
    }

    @Override
    public void close() {
        if (process != null) {
            process.kill();
        }
        ServerFiles.delete(home);
    }
}
