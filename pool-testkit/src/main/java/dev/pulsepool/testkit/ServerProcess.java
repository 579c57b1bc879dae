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
import org.jspecify.annotations.Nullable;

/** A server or one of its tools, run as a child process with its output in a log file. */
final class ServerProcess {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final Process process;
    private final Path log;
    private volatile @Nullable Pause pause;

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
        start(command, log).awaitSuccess(patience);
    }

    /** Runs a tool to its end, and returns what it printed. */
    static String output(List<String> command) {
        try {
            Path log = Files.createTempFile("pulsepool-tool", ".log");
            try {
                return start(command, log).awaitSuccess(PATIENCE);
            } finally {
                Files.delete(log);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot keep the output of " + command.get(0), e);
        }
    }

    String awaitSuccess(Duration patience) {
        awaitExit(patience);
        if (process.exitValue() != 0) {
            throw failure();
        }
        return printed();
    }

    Pause pause() {
        resume();
        Pause started = Pause.of(process.toHandle());
        pause = started;
        return started;
    }

    /** Comes before every shutdown: a paused process acts on no request, and its children would stay paused. */
    void resume() {
        Pause last = pause;
        if (last != null) {
            last.close();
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

    /** Whether it is alive and not paused. */
    boolean isRunning() {
        Pause last = pause;
        return isAlive() && (last == null || last.isOver());
    }

    /** Kills the process and its children, as the loss of their machine would. */
    void crash() {
        List<ProcessHandle> children = process.descendants().toList();
        // The parent goes first, or it would replace its children. SIGKILL ends a paused process too.
        process.destroyForcibly();
        children.forEach(ProcessHandle::destroyForcibly);
        awaitExit();
        // An orphan counts as alive until it is reaped, which a container may never do. By then it has no command.
        AbstractServer.waitUntil(
                "the server's children are gone",
                () -> children.stream().allMatch(child -> child.info().command().isEmpty()));
        resume();
    }

    void terminate() {
        resume();
        process.destroy();
        awaitExit();
    }

    void terminateChild(long pid) {
        process.children().filter(child -> child.pid() == pid).forEach(ProcessHandle::destroy);
    }

    void kill() {
        resume();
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
        return new IllegalStateException("The process ended with status " + process.exitValue() + ":\n" + printed());
    }

    private String printed() {
        try {
            return new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
        } catch (IOException e) {
            return e.toString();
        }
    }
}
