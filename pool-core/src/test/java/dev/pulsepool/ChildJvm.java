package dev.pulsepool;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** For tests that need a JVM with options of their own, or one in which nothing has run yet. */
final class ChildJvm {
    private ChildJvm() {}

    /** Runs a main class on the tests' class path, and fails with its output unless it ends well. */
    static void run(Class<?> main, String... options) throws Exception {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(options));
        command.add(main.getName());
        Path output = Files.createTempFile("child-jvm", ".log");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        Process child = builder.start();
        try {
            boolean ended = child.waitFor(120, TimeUnit.SECONDS);
            assertThat(ended && child.exitValue() == 0)
                    .as("%s", Files.readString(output))
                    .isTrue();
        } finally {
            child.destroyForcibly().waitFor();
            Files.delete(output);
        }
    }
}
