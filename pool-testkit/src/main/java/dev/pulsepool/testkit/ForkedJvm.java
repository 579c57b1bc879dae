package dev.pulsepool.testkit;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A main class in a JVM of its own, on this one's class path and test properties. It does not outlive this JVM. */
public final class ForkedJvm implements AutoCloseable {
    private final Path home;
    private final ServerProcess process;

    ForkedJvm(List<String> launcher, Class<?> main, List<String> options, List<String> arguments) {
        List<String> command = new ArrayList<>(launcher);
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        // These JVMs mostly wait, and several run at once.
        command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        System.getProperties().stringPropertyNames().stream()
                .filter(key -> key.matches("test(kit)?\\..*|java\\.io\\.tmpdir"))
                .forEach(key -> command.add("-D" + key + "=" + System.getProperty(key)));
        command.addAll(options);
        command.addAll(List.of("-cp", absoluteClassPath(), main.getName()));
        command.addAll(arguments);
        try {
            home = Files.createTempDirectory("pulsepool-jvm");
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot make a directory for " + main.getName(), e);
        }
        process = ServerProcess.start(command, home.resolve("output.log"));
        process.signalIfOrphaned("KILL");
    }

    public static ForkedJvm start(Class<?> main, List<String> options, List<String> arguments) {
        return new ForkedJvm(List.of(), main, options, arguments);
    }

    /** Freezes the JVM until the result is closed. */
    public Pause pause() {
        return process.pause();
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    /** Waits for the JVM's end and returns what it printed. Fails, with that output, unless its status is 0. */
    public String output(Duration patience) {
        return process.awaitSuccess(patience);
    }

    @Override
    public void close() {
        process.kill();
        ServerFiles.delete(home);
    }

    private static String absoluteClassPath() {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .map(entry -> new File(entry).getAbsolutePath())
                .collect(Collectors.joining(File.pathSeparator));
    }
}
