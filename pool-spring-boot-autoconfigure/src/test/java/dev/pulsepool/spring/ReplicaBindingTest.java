package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.actuate.context.properties.ConfigurationPropertiesReportEndpoint;
import org.springframework.boot.actuate.env.EnvironmentEndpoint;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

class ReplicaBindingTest extends StarterTest {

    private final FakeDatabase replica = new FakeDatabase();

    @AfterEach
    void closeReplica() {
        replica.close();
    }

    @Test
    void variablesOverrideAReplicasKeysInAFileAndAddReplicas() {
        pooled().withInitializer(yaml("""
                        pool:
                          replicas:
                            eu-West:
                              url: %s
                              weight: 2
                              maxSize: 9
                              lifo: "no"
                              heartbeat: {period: 7s}
                              init-sql: [SET a=1, SET b=2]
                              driver-properties: {useSSL: false, kept.dot: 1}
                          routing: {max-lag: 2s}
                        """.formatted(replica.url())))
                .withInitializer(variables(Map.of(
                        "POOL_REPLICAS_EU_WEST_MAX_SIZE", "2",
                        "POOL_REPLICAS_EUWEST_WEIGHT", "3",
                        "POOL_REPLICAS_EU_WEST_INIT_SQL_0", "SET c=3, d=4",
                        "POOL_REPLICAS_EU_WEST_DRIVER_PROPERTIES_USESSL", "true",
                        "POOL_REPLICAS_B_URL", replica.url(),
                        "POOL_REPLICAS_B_PASSWORD", " hunter2 ",
                        "POOL_ROUTING_WAIT", "20ms")))
                .run(context -> {
                    assertThat(pool(context).getReplicas())
                            .isEqualTo(Map.of(
                                    "eu-West.url", replica.url(),
                                    "eu-West.weight", "3",
                                    "eu-West.max-size", "2",
                                    "eu-West.lifo", "false",
                                    "eu-West.heartbeat.period", "7s",
                                    "eu-West.init-sql[0]", "SET c=3, d=4",
                                    "eu-West.driver-properties.useSSL", "true",
                                    "eu-West.driver-properties.kept.dot", "1",
                                    "b.url", replica.url(),
                                    "b.password", " hunter2 "));
                    assertThat(pool(context).settings())
                            .containsEntry("routing.max-lag", "2s")
                            .containsEntry("routing.wait", "20ms");
                    assertThat(pool(context).findings()).noneMatch(line -> line.contains("not a setting"));
                });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a.max-sise=2 | "replicas.a.max-sise" is not a setting; did you mean "replicas.a.max-size"?
            a.weight=0 | replicas.a.weight is "0"
            a.hold=transaction | replicas.a.hold cannot be set for one replica
            a.replicas.b.url=x | replicas.a.replicas.b.url cannot be set for one replica
            b.weight=2 | replicas.b.url is not set
            b=x | pool.replicas.b is not of the form pool.replicas.NAME.KEY
            [EU].url=x | is not of the form pool.replicas.NAME.KEY
            1.url=x | pool.replicas.1.url is not of the form pool.replicas.NAME.KEY
            """)
    void aMistakeStopsTheStart(String property, String message) {
        pooled().withPropertyValues("pool.replicas.a.url=" + replica.url(), "pool.replicas." + property)
                .run(context -> assertThat(context).getFailure().rootCause().hasMessageContaining(message));
        assertThat(database.dials()).isZero();
    }

    @Test
    void theVariablesOfAKubernetesServiceOnlyWarn() {
        pooled().withInitializer(variables(Map.of(
                        "POOL_REPLICAS_PORT", "1",
                        "POOL_REPLICAS_SERVICE_HOST", "2",
                        "POOL_REPLICAS_PORT_3306_TCP", "3")))
                .run(context -> {
                    assertThat(pool(context).getReplicas()).isEmpty();
                    assertThat(pool(context).findings())
                            .filteredOn(line -> line.contains("POOL_REPLICAS_"))
                            .hasSize(3);
                });
    }

    @Test
    void anInstanceInheritsRoutingButNeverReplicas() {
        pooled().withPropertyValues(
                        "pool.replicas.a.url=" + replica.url(),
                        "pool.replicas.a.max-size=2",
                        "pool.routing.max-lag=2s",
                        "pool.instances.plain.url=" + database.url(),
                        "pool.instances.split.url=" + database.url(),
                        "pool.instances.split.replicas.a.url=" + replica.url())
                .withInitializer(variables(Map.of("POOL_INSTANCES_SPLIT_REPLICAS_A_WEIGHT", "4")))
                .run(context -> {
                    PulseDataSource split = context.getBean("split", PulseDataSource.class);
                    assertThat(context.getBean("plain", PulseDataSource.class).getReplicas())
                            .isEmpty();
                    assertThat(split.getReplicas()).isEqualTo(Map.of("a.url", replica.url(), "a.weight", "4"));
                    assertThat(split.getRoutingMaxLag()).hasSeconds(2);
                });
    }

    @Test
    void replicasThatNoPoolGetsAreReported() {
        application(JDBC)
                .withPropertyValues("pool.replicas.a.url=" + replica.url(), "pool.instances.x.url=" + database.url())
                .run(context -> assertThat(pool(context).findings())
                        .anyMatch(line -> line.contains("write pool.instances.x.replicas")));
        application(JDBC)
                .withPropertyValues("pool.replicas.a.url=" + replica.url())
                .run(context -> {
                    assertThat(pool(context).getReplicas()).isEmpty();
                    assertThat(pool(context).findings())
                            .anyMatch(line -> line.contains("no effect on an in-memory database"));
                });
        assertThat(replica.dials()).isZero();
    }

    @Test
    void connectionDetailsKeepTheReplicasUnlessTheyReplaceThePrimary() {
        var application = withConnectionDetails(application(JDBC), database.url())
                .withPropertyValues("pool.replicas.a.url=" + replica.url());
        application
                .withPropertyValues("spring.datasource.url=jdbc:h2:mem:production")
                .run(context -> {
                    assertThat(pool(context).getReplicas()).isEmpty();
                    assertThat(pool(context).findings())
                            .anyMatch(line -> line.startsWith("pool.replicas has no effect"));
                });
        assertThat(replica.dials()).isZero();
        application.run(context -> assertThat(pool(context).getReplicas()).containsKey("a.url"));
    }

    @Test
    void aBoundPoolTakesReplicasAndTheActuatorShowsNoneOfTheirSecrets() {
        application(JDBC, "EnvironmentEndpoint|ConfigurationPropertiesReportEndpoint|Endpoint")
                .withUserConfiguration(Bound.class)
                .withPropertyValues(
                        "management.endpoints.web.exposure.include=env,configprops",
                        "management.endpoint.env.show-values=always",
                        "management.endpoint.configprops.show-values=always",
                        "app.db.jdbc-url=" + database.url(),
                        "app.db.replicas.a.url=jdbc:h2:mem:copy;PASSWORD=hunter2",
                        "app.db.replicas.a.password=hunter2",
                        "app.db.replicas.a.init-sql[0]=SET @secret='hunter2'",
                        "app.db.replicas.a.driver-properties.sslKey=hunter2")
                .run(context -> {
                    assertThat(pool(context).getReplicas()).hasSize(4).containsEntry("a.password", "hunter2");
                    assertThat(pool(context).settings().toString()).doesNotContain("hunter2");
                    Object env = context.getBean(EnvironmentEndpoint.class).environment("app.*");
                    Object beans = context.getBean(ConfigurationPropertiesReportEndpoint.class)
                            .configurationPropertiesWithPrefix("app");
                    assertThat(new ObjectMapper().writeValueAsString(env))
                            .contains("jdbc:h2:mem:copy")
                            .doesNotContain("hunter2");
                    assertThat(new ObjectMapper().writeValueAsString(beans)).doesNotContain("hunter2");
                });
    }

    @Configuration(proxyBeanMethods = false)
    @EnableConfigurationProperties
    static class Bound {
        @Bean
        @ConfigurationProperties("app.db")
        PulseDataSource own() {
            return new PulseDataSource();
        }
    }
}
