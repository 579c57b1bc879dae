package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.settings.Setting;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class SettingsBindingTest extends StarterTest {

    @Test
    void yamlListsMapsAndPlaceholdersArriveAsWritten() {
        pooled().withInitializer(yaml("""
                        size: 3
                        pool:
                          maxSize: ${size}
                          heartbeat: {period: 7s}
                          init-sql: ["SET a=1, b=2", "SET c=${size}"]
                          fatal-error-codes: [1205, 1213]
                          driver-properties: {useSSL: false, oracle.jdbc.ReadTimeout: 5, "[a/b]": c}
                        """))
                .run(context -> assertThat(pool(context).settings())
                        .containsEntry("max-size", "3")
                        .containsEntry("heartbeat.period", "7s")
                        .containsEntry("init-sql[0]", "SET a=1, b=2")
                        .containsEntry("init-sql[1]", "SET c=3")
                        .containsEntry("fatal-error-codes[1]", "1213")
                        .containsEntry("driver-properties.useSSL", "false")
                        .containsEntry("driver-properties.oracle.jdbc.ReadTimeout", "5")
                        .containsEntry("driver-properties.a/b", "c"));
    }

    @Test
    void aStatementWithACommaStaysOneStatement() {
        pooled().withPropertyValues("pool.init-sql=SET a=1, b=2")
                .run(context -> assertThat(pool(context).settings()).containsEntry("init-sql[0]", "SET a=1, b=2"));
    }

    @Test
    void environmentVariablesOverrideFiles(CapturedOutput output) {
        application(JDBC)
                .withInitializer(yaml("""
                        pool:
                          max-size: 9
                          init-sql: [SET a=1, SET b=2]
                          driver-properties: {useSSL: false, kept: 1}
                        """))
                .withInitializer(variables(Map.of(
                        "POOL_URL", database.url(),
                        "POOL_ENABLED", "true",
                        "POOL_MAX_SIZE", "2",
                        "POOL_MINIDLE", "1",
                        "POOL_HEARTBEAT_PERIOD", "9s",
                        "POOL_INIT_SQL_0", "SET c=3",
                        "POOL_DRIVER_PROPERTIES_USESSL", "true",
                        "POOL_DRIVER_PROPERTIES_connectionTimeZone", "UTC")))
                .run(context -> assertThat(pool(context).settings())
                        .containsEntry("max-size", "2")
                        .containsEntry("min-idle", "1")
                        .containsEntry("heartbeat.period", "9s")
                        .containsEntry("init-sql[0]", "SET c=3")
                        .doesNotContainKey("init-sql[1]")
                        .containsEntry("driver-properties.useSSL", "true")
                        .containsEntry("driver-properties.kept", "1")
                        .containsEntry("driver-properties.connectionTimeZone", "UTC"));
        assertThat(output).doesNotContain("not a setting");
    }

    @ParameterizedTest
    @CsvSource({
        "max-sise, max-size",
        "heartbeat.peroid, heartbeat.period",
        "driver-propertes.x, driver-properties",
        "enabeld, enabled"
    })
    void aMistypedKeyStopsTheStartAndNamesTheRightOne(String typed, String meant) {
        pooled().withPropertyValues("pool." + typed + "=1")
                .run(context -> assertThat(context)
                        .getFailure()
                        .rootCause()
                        .hasMessageContainingAll(typed, "did you mean \"" + meant));
        assertThat(database.dials()).isZero();
    }

    @Test
    void unrelatedKeysAndStrayVariablesOnlyWarn(CapturedOutput output) {
        pooled().withPropertyValues("pool.water-temperature=28")
                .withInitializer(variables(Map.of("POOL_SERVICE_HOST", "hunter2", "POOL_MAX_SISE", "2")))
                .run(context -> assertThat(pool(context).statistics().maxSize()).isEqualTo(10));
        assertThat(output)
                .contains("water-temperature", "POOL_SERVICE_HOST", "did you mean POOL_MAX_SIZE?")
                .doesNotContain("hunter2");
    }

    @Test
    void ideMetadataDescribesEverySetting() throws IOException {
        Map<String, JsonNode> described = new HashMap<>();
        for (var file : Collections.list(
                getClass().getClassLoader().getResources("META-INF/spring-configuration-metadata.json"))) {
            try (var in = file.openStream()) {
                new ObjectMapper()
                        .readTree(in)
                        .path("properties")
                        .forEach(p -> described.put(p.get("name").asText(), p));
            }
        }

        assertThat(Setting.values())
                .allSatisfy(setting -> assertThat(described
                                .get("pool." + setting.key())
                                .get("description")
                                .asText())
                        .startsWith(setting.description()));
        assertThat(described)
                .containsKeys("pool.primary", "pool.instances", "pool.metrics.hikari-names", "pulse.prefix");
        assertThat(described.get("pool.enabled").get("defaultValue").asBoolean())
                .isTrue();
        assertThat(described.get("pool.heartbeat.period").get("type").asText()).isEqualTo("java.time.Duration");
        assertThat(described.get("pool.heartbeat.period").get("defaultValue").asText())
                .isEqualTo("5s");
    }
}
