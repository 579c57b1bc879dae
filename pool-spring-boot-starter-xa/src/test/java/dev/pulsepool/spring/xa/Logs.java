package dev.pulsepool.spring.xa;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.springframework.util.FileSystemUtils;

/** What the tests do with a log's directory. */
final class Logs {

    private Logs() {}

    static ConditionFactory soon() {
        return Awaitility.await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofSeconds(30));
    }

    static List<Path> recordsIn(Path log) throws IOException {
        try (Stream<Path> files = Files.list(log.resolve("transactions"))) {
            return files.toList();
        }
    }

    /** A copy is what a kill at this moment would leave. */
    static void copy(Path log, Path target) {
        try {
            FileSystemUtils.copyRecursively(log, target);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
