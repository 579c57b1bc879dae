package dev.pulsepool.testkit;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import org.opentest4j.TestAbortedException;

/**
 * A process and its children under SIGSTOP. Their kernel still accepts connections and acknowledges bytes. Closing
 * lets them go on, and so does the death of this JVM.
 */
public final class Pause implements AutoCloseable {
    private final List<Process> guards = new ArrayList<>();

    private Pause() {}

    static Pause of(ProcessHandle process) {
        if (ServerFiles.WINDOWS) {
            throw new TestAbortedException("Windows cannot pause a process");
        }
        Pause pause = new Pause();
        try {
            // The parent goes first, so that it starts no child that the list would miss.
            pause.stop(List.of(process));
            pause.stop(process.descendants().toList());
            return pause;
        } catch (IOException e) {
            pause.close();
            throw new UncheckedIOException("Cannot pause process " + process.pid(), e);
        }
    }

    private void stop(List<ProcessHandle> processes) throws IOException {
        if (processes.isEmpty()) {
            return;
        }
        // The read ends when the pipe from this JVM closes.
        String script = "trap '' INT HUP PIPE; kill -STOP \"$@\"; echo; read line; kill -CONT \"$@\"";
        List<String> command = new ArrayList<>(List.of("sh", "-c", script, "sh"));
        processes.forEach(process -> command.add(Long.toString(process.pid())));
        Process guard = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        guards.add(0, guard);
        if (guard.getInputStream().read() < 0) {
            throw new IOException("sh ended before it sent the signal");
        }
    }

    synchronized boolean isOver() {
        return guards.isEmpty();
    }

    @Override
    public synchronized void close() {
        for (Process guard : guards) {
            RelayLink.closeQuietly(guard.getOutputStream());
            guard.onExit().join();
        }
        guards.clear();
    }
}
