package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The executable jars that Maven and Gradle built from the README's dependency blocks. */
class NewcomerTest {

    private static final JdbcFlavor FLAVOR = JdbcFlavor.CONNECTOR_J;
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    @TempDir
    private Path directory;

    static List<String> applications() {
        return List.of(System.getProperty("applications").split(","));
    }

    @ParameterizedTest
    @MethodSource("applications")
    void holdsTheJarsThatTheCloneBuilt(Path application) throws IOException {
        try (FileSystem jar = FileSystems.newFileSystem(application)) {
            for (String name : List.of("pool-core", "pool-sql-parser", "pool-spring-boot-autoconfigure")) {
                Path built = new Published(name).built();
                Path packed = jar.getPath("BOOT-INF/lib", built.getFileName().toString());

                assertThat(Files.mismatch(packed, built)).as(name).isEqualTo(-1);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("applications")
    void queriesThroughThePoolAndShowsItsHealth(Path application) throws Exception {
        try (TestDatabase database = FLAVOR.server().createDatabase()) {
            database.server().execute("CREATE TABLE " + database.name() + ".products AS SELECT 'kettle' AS name");
            Process process = start(application, database);
            try {
                String port = awaitPort(process);

                assertThat(get(port, "/products").<List<String>>read("$")).containsExactly("kettle");
                DocumentContext health = get(port, "/actuator/health");
                assertThat(health.<String>read("$.status")).isEqualTo("UP");
                assertThat(health.<String>read("$.components.db.details.heartbeat.state"))
                        .isEqualTo("OK");
            } finally {
                process.destroyForcibly().waitFor();
            }
        }
    }

    private Process start(Path application, TestDatabase database) throws IOException {
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-Djava.io.tmpdir=" + directory,
                        "-jar",
                        application.toString(),
                        "--server.port=0",
                        "--pool.url=" + database.url(FLAVOR),
                        "--pool.username=" + database.user(),
                        "--pool.password=" + database.password())
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile())
                .start();
    }

    private String awaitPort(Process process) throws IOException {
        Path log = directory.resolve("log");
        await().atMost(PATIENCE)
                .until(() -> !process.isAlive() || Files.readString(log).contains("Started Newcomer"));
        assertThat(process.isAlive()).as(Files.readString(log)).isTrue();
        return Files.readString(directory.resolve("application.port"));
    }

    private static DocumentContext get(String port, String path) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
                .timeout(PATIENCE)
                .build();
        HttpResponse<String> response = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return JsonPath.parse(response.body());
    }
}
