package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Reads what a user would see on the console. */
@ExtendWith(OutputCaptureExtension.class)
class FailureAnalysisTest extends StarterTest {

    @Test
    void aValueOutOfRangeShowsKeyValueAndRange(CapturedOutput output) {
        failToStart("pool.url=" + database.url(), "pool.max-size=-4");
        assertThat(analysisIn(output)).contains("max-size", "-4", "allowed: 1 to");
    }

    @Test
    void aMissingDriverSaysWhichDependencyToAdd(CapturedOutput output) {
        failToStart("pool.url=jdbc:nosuch://127.0.0.1/shop");
        assertThat(analysisIn(output)).contains("jdbc:nosuch", "com.mysql:mysql-connector-j");
    }

    @Test
    void aWrongPasswordPointsAtTheLoginAndStaysSecret(CapturedOutput output) {
        database.acceptOnly("shop", "right");
        failToStart("pool.url=" + database.url(), "pool.username=shop", "pool.password=hunter2");
        assertThat(analysisIn(output)).contains("Access denied", "pool.password");
        assertThat(output).doesNotContain("hunter2");
    }

    @Test
    void anUnreachableServerSaysHowToWaitForIt(CapturedOutput output) {
        database.refuseConnects();
        failToStart("pool.url=" + database.url());
        assertThat(analysisIn(output)).contains("Connection refused", "pool.initialization-timeout");
    }

    @Test
    void anyOtherRefusalShowsTheServersAnswer(CapturedOutput output) {
        database.refuseConnects(new SQLException("Unknown database 'shpo'", "42000", 1049));
        failToStart("pool.url=" + database.url());
        assertThat(analysisIn(output)).contains("Unknown database 'shpo'", "database named in pool.url");
    }

    @Test
    void theActionNamesTheMovedKeys(CapturedOutput output) {
        database.refuseConnects();
        failToStart("pulse.prefix=db", "db.url=" + database.url());
        assertThat(analysisIn(output)).contains("db.initialization-timeout").doesNotContain("pool.url");
    }

    private static void failToStart(String... properties) {
        SpringApplicationBuilder application = new SpringApplicationBuilder(PulsePoolAutoConfiguration.class)
                .properties(properties)
                .properties("spring.main.banner-mode=off", "spring.main.web-application-type=none");
        assertThatRuntimeException().isThrownBy(application::run);
    }

    private static String analysisIn(CapturedOutput output) {
        assertThat(output).contains("APPLICATION FAILED TO START");
        return output.getAll().substring(output.getAll().indexOf("APPLICATION FAILED TO START"));
    }
}
