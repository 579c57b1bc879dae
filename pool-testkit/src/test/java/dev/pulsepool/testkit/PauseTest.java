package dev.pulsepool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;

class PauseTest {
    @ParameterizedTest
    @EachFlavor
    void aPausedServerAnswersOnlyOnceItGoesOn(JdbcFlavor flavor) throws Exception {
        try (TestServer server = flavor.launchServer();
                Connection connection = server.adminConnection();
                Statement statement = connection.createStatement()) {
            FutureTask<Boolean> call = new FutureTask<>(() -> statement.execute("SELECT 1"));
            try (Pause pause = server.pause()) {
                // A signal takes a moment to reach every thread.
                Thread.sleep(200);
                new Thread(call).start();
                assertThatThrownBy(() -> call.get(500, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
            }

            assertThat(call.get(60, TimeUnit.SECONDS)).isTrue();
        }
    }

    @Test
    void aServerThatIsLeftPausedStillStops() {
        try (TestServer server = EmbeddedPostgres.launch()) {
            server.pause();

            server.stop();

            assertThatThrownBy(server::adminConnection).isInstanceOf(SQLException.class);
        }
    }
}
