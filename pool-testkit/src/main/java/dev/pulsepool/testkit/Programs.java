package dev.pulsepool.testkit;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.opentest4j.TestAbortedException;
import org.slf4j.LoggerFactory;

/** Finds the programs that the test kit does not bring along, and decides what their absence means. */
final class Programs {
    private static final Set<String> ANNOUNCED = ConcurrentHashMap.newKeySet();

    private Programs() {}

    /** The program of this name on the PATH, or else in one of the other directories. */
    static Optional<Path> find(String name, String... otherDirectories) {
        String path = Objects.requireNonNullElse(System.getenv("PATH"), "");
        return Stream.concat(Stream.of(path.split(File.pathSeparator)), Stream.of(otherDirectories))
                .filter(directory -> !directory.isEmpty())
                .map(directory -> new File(directory, ServerFiles.WINDOWS ? name + ".exe" : name))
                .filter(File::isFile)
                .map(file -> file.toPath().toAbsolutePath())
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** What to throw for a server that cannot be had: it skips the test, or fails it under testkit.required. */
    static RuntimeException missing(String server, String remedy) {
        if (Boolean.getBoolean("testkit.required")) {
            return new IllegalStateException("testkit.required is set, and there is no " + server + ". " + remedy);
        }
        return skipped(server, remedy);
    }

    /** What to throw to skip a test. The log says why, once. */
    static RuntimeException skipped(String subject, String reason) {
        String message = "Skipping the tests on " + subject + ". " + reason;
        if (ANNOUNCED.add(message)) {
            LoggerFactory.getLogger(Programs.class).warn(message);
        }
        return new TestAbortedException(message);
    }
}
