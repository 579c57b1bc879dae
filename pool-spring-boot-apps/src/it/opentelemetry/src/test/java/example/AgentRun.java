package example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** {@link Traced} in a JVM of its own under the agent, which exports to that JVM's log and nowhere else. */
final class AgentRun implements AutoCloseable {

    static final List<JdbcFlavor> FLAVORS = List.of(JdbcFlavor.MYSQL, JdbcFlavor.POSTGRESQL, JdbcFlavor.MARIADB);

    private static final Path BUILD = Path.of(System.getProperty("build.directory"));
    private static final List<String> OPTIONS = List.of(
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-javaagent:" + BUILD.resolve("agent.jar"),
            "-Dotel.traces.exporter=logging-otlp",
            "-Dotel.metrics.exporter=logging-otlp",
            "-Dotel.logs.exporter=none",
            // So the only collection is the one at the exit.
            "-Dotel.metric.export.interval=1h",
            "-Dotel.resource.providers.aws.enabled=false",
            "-Dotel.resource.providers.azure.enabled=false",
            "-Dotel.resource.providers.gcp.enabled=false",
            "-Dotel.instrumentation.methods.include=example.Requests[query,untidy,particular,refused,heard]");

    private final Map<String, TestDatabase> databases = new HashMap<>();
    private final Path log;
    private final Path output;
    private final Process process;
    private Exported exported;

    /** @param options for the JVM; a system property serves the agent and Boot alike */
    AgentRun(String name, List<String> extraJars, String... options) throws IOException, SQLException {
        List<String> classPath = new ArrayList<>(extraJars);
        classPath.add(BUILD.resolve("classes").toString());
        classPath.add(Files.readString(BUILD.resolve("class-path")).strip());
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(OPTIONS);
        command.addAll(List.of(options));
        command.addAll(List.of("-cp", String.join(File.pathSeparator, classPath), Traced.class.getName()));
        command.addAll(List.of("--pool.max-size=2", "--pool.min-idle=1", "--pool.primary=mysql"));
        for (JdbcFlavor flavor : FLAVORS) {
            command.addAll(database(flavor, pool(flavor), "--pool.instances." + pool(flavor)));
            command.addAll(database(flavor, control(flavor), "--control." + pool(flavor)));
        }
        log = BUILD.resolve(name + "-agent.log");
        output = BUILD.resolve(name + ".log");
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectOutput(output.toFile()).redirectError(log.toFile());
        builder.environment().keySet().removeIf(variable -> variable.startsWith("OTEL_"));
        process = builder.start();
    }

    static String pool(JdbcFlavor flavor) {
        return flavor.name().toLowerCase(Locale.ROOT);
    }

    static String control(JdbcFlavor flavor) {
        return "control-" + pool(flavor);
    }

    private List<String> database(JdbcFlavor flavor, String pool, String prefix) throws SQLException {
        TestDatabase database = flavor.server().createDatabase();
        databases.put(pool, database);
        try (Connection connection = database.connect(flavor);
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE TABLE entry (amount INT)");
        }
        return List.of(
                prefix + ".url=" + database.url(flavor),
                prefix + ".username=" + database.user(),
                prefix + ".password=" + database.password());
    }

    /** Each pool has a database of its own, which tells its spans from the others'. */
    TestDatabase databaseOf(String pool) {
        return databases.get(pool);
    }

    /** Waits for the application's end. */
    Exported exported() throws IOException, InterruptedException {
        if (exported == null) {
            if (!process.waitFor(4, TimeUnit.MINUTES)) {
                process.destroyForcibly().waitFor();
            }
            assertThat(Files.readString(output))
                    .as("the output; errors are in %s", log)
                    .contains("Finished on Boot " + System.getProperty("expected.boot.version"));
            exported = new Exported(Files.readAllLines(log));
        }
        return exported;
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }
}
