package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** A server or one of its tools, run as a child process with its output in a log file. */
final class ServerProcess {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Process process;
    private final Path log;

    private ServerProcess(Process process, Path log) {
        this.process = process;
        this.log = log;
    }

    static ServerProcess start(List<String> command, Path log) {
        try {
            Process process = new ProcessBuilder(command)
                    .directory(log.resolveSibling(".").toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            process.getOutputStream().close();
            return new ServerProcess(process, log);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run " + command.get(0), e);
        }
    }

    /** Runs a tool to its end, and fails with its output if it does. */
    static void run(List<String> command, Path log) {
        run(command, log, PATIENCE);
    }

    static void run(List<String> command, Path log, Duration patience) {
        ServerProcess tool = start(command, log);
        tool.awaitExit(patience);
        if (tool.process.exitValue() != 0) {
            throw tool.failure();
        }
    }

    /** Has the process signalled if this JVM dies without running its shutdown hooks. */
    void signalIfOrphaned(String signal) {
        if (ServerFiles.WINDOWS) {
            return;
        }
        try {
            // The read ends when the pipe from this JVM closes.
            Process guard = new ProcessBuilder("sh", "-c", "read line; kill -" + signal + " " + process.pid()).start();
            process.onExit().thenRun(() -> guard.toHandle().destroyForcibly());
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run sh", e);
        }
    }

    void awaitReady(BooleanSupplier ready) {
        AbstractServer.waitUntil("the server answers; see " + log, () -> {
            if (!process.isAlive()) {
                throw failure();
            }
            return ready.getAsBoolean();
        });
    }

    boolean isAlive() {
        return process.isAlive();
    }

    void terminate() {
        process.destroy();
        awaitExit();
    }

    void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    void awaitExit() {
        awaitExit(PATIENCE);
    }

    private void awaitExit(Duration patience) {
        if (process.onExit()
                .thenApply(ended -> true)
                .completeOnTimeout(false, patience.toSeconds(), TimeUnit.SECONDS)
                .join()) {
            return;
        }
        process.destroyForcibly();
        throw new IllegalStateException(
                "Killed a process that did not end in " + patience.toMinutes() + " minutes; see " + log);
    }

    private IllegalStateException failure() {
        String output;
        try {
            output = new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
        } catch (IOException e) {
            output = e.toString();
        }
        return new IllegalStateException("The process ended with status " + process.exitValue() + ":\n" + output);
    }
}
