package dev.pulsepool.spring.xa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.testkit.ForkedJvm;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("no-spring")
class TransactionLogTest {

    @TempDir
    Path log;

    @Test
    void aLogKeepsItsIdAndAnyNodeName() {
        XaSettings settings = new XaSettings("lädchen \\1=#", log);
        int id;
        try (TransactionLog first = TransactionLog.open(settings)) {
            id = first.id();
        }
        try (TransactionLog second = TransactionLog.open(settings)) {
            assertThat(second.id()).isEqualTo(id);
        }
    }

    @Test
    void aDirectoryThatCannotBeWrittenIsRefused() throws IOException {
        Path underFile = Files.createFile(log.resolve("file")).resolve("xa");
        assertRefused("shop-1", underFile, "cannot be written");
    }

    @Test
    void aChangedNodeNameIsRefused() {
        create();
        assertRefused("shop-2", log, "belongs to \"shop-1\"");
    }

    @Test
    void aNewerFormatIsRefused() throws IOException {
        create();
        Path identity = log.resolve("log.properties");
        Files.writeString(identity, Files.readString(identity).replace("format=1", "format=2"));
        assertRefused("shop-1", log, "holds a log of format 2");
    }

    @Test
    void aLogThatHasLostItsRecordsIsRefused() throws IOException {
        create();
        Files.delete(log.resolve("transactions"));
        assertRefused("shop-1", log, "without its \"transactions\"");
    }

    @Test
    void recordsWithoutAnOwnerAreRefused() throws IOException {
        create();
        Files.delete(log.resolve("log.properties"));
        Files.createFile(log.resolve("transactions/0_1_2_3_4"));
        assertRefused("shop-1", log, "without its \"log.properties\"");
    }

    @Test
    void anotherProcessCannotUseTheLog() {
        try (TransactionLog held = TransactionLog.open(new XaSettings("shop-1", log))) {
            // A refusal within this process must not cost the lock.
            assertRefused("shop-1", log, "is in use");
            assertThat(runAnotherProcess()).contains("is in use by another process");
        }
    }

    @Test
    void narayanaOpensNoPortAndMakesNoDirectoryOfItsOwn() throws IOException {
        assumeTrue(Files.exists(Path.of("/proc/self/net/tcp")), "needs Linux");

        assertThat(runAnotherProcess()).contains("[commit] with 0 ports");
        try (Stream<Path> files = Files.list(log)) {
            assertThat(files.map(file -> file.getFileName().toString()))
                    .containsExactlyInAnyOrder("lock", "lock.jvm", "log.properties", "transactions");
        }
        assertThat(Path.of("ObjectStore")).doesNotExist();
        assertThat(Path.of("PutObjectStoreDirHere")).doesNotExist();
    }

    private void create() {
        TransactionLog.open(new XaSettings("shop-1", log)).close();
    }

    private String runAnotherProcess() {
        try (ForkedJvm jvm =
                ForkedJvm.start(AnotherProcess.class, List.of("-XX:TieredStopAtLevel=1"), List.of(log.toString()))) {
            return jvm.output(Duration.ofSeconds(60));
        }
    }

    private static void assertRefused(String nodeName, Path log, String words) {
        assertThatThrownBy(() -> TransactionLog.open(new XaSettings(nodeName, log)))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContaining(words);
    }

    static final class AnotherProcess {

        public static void main(String[] arguments) throws Exception {
            try (NarayanaCoordinator coordinator =
                    new NarayanaCoordinator(new XaSettings("shop-1", Path.of(arguments[0])))) {
                StandInDatabase orders = new StandInDatabase();
                coordinator.transactionManager().begin();
                coordinator.current().enlist("orders", orders.branch(), () -> {});
                coordinator.current().enlist("ledger", new StandInDatabase().branch(), () -> {});
                coordinator.transactionManager().commit();
                System.out.println(orders.outcomes + " with " + ports() + " ports");
            } catch (PoolConfigurationException e) {
                System.out.println(e.getMessage());
            }
        }

        /** This process's descriptors that are TCP sockets. */
        private static int ports() throws IOException {
            Set<String> sockets = new HashSet<>();
            for (Path table : List.of(Path.of("/proc/self/net/tcp"), Path.of("/proc/self/net/tcp6"))) {
                if (Files.exists(table)) {
                    Files.readAllLines(table)
                            .forEach(row -> sockets.add("socket:[" + row.strip().split(" +")[9] + "]"));
                }
            }
            int ports = 0;
            for (File descriptor : new File("/proc/self/fd").listFiles()) {
                if (Files.isSymbolicLink(descriptor.toPath())
                        && sockets.contains(
                                Files.readSymbolicLink(descriptor.toPath()).toString())) {
                    ports++;
                }
            }
            return ports;
        }
    }
}
