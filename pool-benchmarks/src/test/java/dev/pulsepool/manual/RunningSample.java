package dev.pulsepool.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.sample.SampleApplication;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import javax.sql.DataSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.ConfigurableApplicationContext;

/** The sample app on a real server, for the manual's curl lines and SQL. */
final class RunningSample implements AutoCloseable {
    /** The manual's key for the endpoint's write operations. Its curl line works only if this is the right one. */
    static final String GRANT = "management.endpoint.pool.access";

    private static final String ADDRESS = "localhost:8080";

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final TestDatabase database = JdbcFlavor.connectorJ().server().createDatabase();
    private final ConfigurableApplicationContext app;

    RunningSample() {
        // Boot would otherwise set up the logging of the whole test JVM anew.
        System.setProperty(LoggingSystem.SYSTEM_PROPERTY, LoggingSystem.NONE);
        try {
            app = SpringApplication.run(
                    SampleApplication.class,
                    "--server.port=0",
                    "--spring.main.banner-mode=off",
                    "--pool.url=" + database.url(JdbcFlavor.connectorJ()),
                    "--pool.username=" + database.user(),
                    "--pool.password=" + database.password(),
                    "--pool.connection-timeout=1m",
                    "--" + GRANT + "=unrestricted");
        } finally {
            System.clearProperty(LoggingSystem.SYSTEM_PROPERTY);
        }
    }

    /** Sends what curl would send for these arguments, and gives the body of a successful answer. */
    String curl(List<String> arguments) throws IOException, InterruptedException {
        HttpRequest.Builder request = HttpRequest.newBuilder().timeout(Duration.ofMinutes(1));
        for (Iterator<String> words = arguments.iterator(); words.hasNext(); ) {
            String word = words.next();
            switch (word) {
                case "-s" -> {}
                case "-H" -> request.headers(words.next().split(": ", 2));
                case "-d" -> request.POST(HttpRequest.BodyPublishers.ofString(words.next()));
                default -> {
                    assertThat(word).startsWith(ADDRESS + "/");
                    String port = app.getEnvironment().getRequiredProperty("local.server.port");
                    request.uri(URI.create("http://127.0.0.1:" + port + word.substring(ADDRESS.length())));
                }
            }
        }
        HttpResponse<String> answer = client.send(request.build(), HttpResponse.BodyHandlers.ofString());
        assertThat(answer.statusCode()).as(answer.body()).isBetween(200, 299);
        return answer.body();
    }

    void execute(String sql) throws SQLException {
        try (Connection connection = app.getBean(DataSource.class).getConnection();
                Statement statement = connection.createStatement()) {
            for (String each : sql.split("(?m);$")) {
                statement.execute(each);
            }
        }
    }

    @Override
    public void close() {
        app.close();
        database.close();
    }
}
