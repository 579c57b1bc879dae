package dev.pulsepool.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.ConnectException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The servers of the profile {@code replica}. The blank URLs keep a developer's POOL_URL out of the test. */
@Tag("long")
class EmbeddedReplicaTest {

    @Test
    void theReplicaFollowsThePrimaryAndBothStopWithTheApp() {
        List<JdbcTemplate> servers = new ArrayList<>();

        new ApplicationContextRunner()
                .withPropertyValues("spring.profiles.active=replica", "pool.url=", "spring.datasource.url=")
                .withUserConfiguration(EmbeddedDatabase.class)
                .run(context -> {
                    JdbcTemplate primary = at("pool.url", context.getEnvironment());
                    JdbcTemplate replica = at("pool.replicas.a.url", context.getEnvironment());
                    servers.addAll(List.of(primary, replica));

                    primary.execute("CREATE TABLE t AS SELECT 7 AS n");

                    HttpTest.await()
                            .ignoreExceptions()
                            .until(() -> replica.queryForList("SELECT n FROM t", Integer.class), List.of(7)::equals);
                    assertThatThrownBy(() -> replica.execute("DELETE FROM t")).hasMessageContaining("read-only");
                });

        assertThat(servers)
                .hasSize(2)
                .allSatisfy(server -> assertThatThrownBy(() -> server.execute("SELECT 1"))
                        .hasRootCauseInstanceOf(ConnectException.class));
    }

    private static JdbcTemplate at(String urlKey, Environment settings) {
        return new JdbcTemplate(new DriverManagerDataSource(
                settings.getRequiredProperty(urlKey),
                settings.getRequiredProperty("pool.username"),
                settings.getRequiredProperty("pool.password")));
    }
}
