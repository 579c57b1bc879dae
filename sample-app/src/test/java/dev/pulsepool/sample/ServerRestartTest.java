package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationContext;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestPropertySource;

/** The service on a server of the user's, which goes away and comes back. */
@TestPropertySource(properties = "pool.heartbeat.period=200ms")
@Tag("connector-j")
class ServerRestartTest extends HttpTest {

    private static TestServer server;

    @BeforeAll
    static void startServer() {
        server = JdbcFlavor.connectorJ().launchServer();
    }

    @AfterAll
    static void closeServer() {
        if (server != null) {
            server.close();
        }
    }

    @DynamicPropertySource
    static void pointAtTheServer(DynamicPropertyRegistry properties) {
        TestDatabase database = server.createDatabase();
        properties.add("pool.url", () -> "jdbc:mysql://" + server.host() + ":" + server.port() + "/" + database.name());
        properties.add("pool.username", database::user);
        properties.add("pool.password", database::password);
    }

    @Test
    void healthFollowsTheServerAndQueriesResumeWithoutARestart(@Autowired ApplicationContext context) {
        assertThat(context.getBeanNamesForType(EmbeddedDatabase.class)).isEmpty();
        long id = order("filters", 3).number("$.id");
        assertThat(get("/actuator/health/db").text("$.status")).isEqualTo("UP");

        server.stop();
        await().until(() -> get("/actuator/health/db").text("$.status").equals("DOWN"));
        assertThat(get("/actuator/health").status()).isEqualTo(503);
        assertThat(get("/products").status()).isEqualTo(503);

        server.start();
        await().until(() -> get("/actuator/health/db").text("$.status").equals("UP"));
        assertThat(get("/orders/" + id).number("$.quantity")).isEqualTo(3);
        assertThat(order("filters", 1).status()).isEqualTo(201);
    }
}
