package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.tuple;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.file.PropertiesInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReplicaSettingsTest {
    private static final String A = "jdbc:mysql://a/shop";

    /** A pool with the replica "a". */
    private static SettingValues values(Object... keysAndValues) {
        SettingValues values =
                new SettingValues().put("url", "jdbc:mysql://primary/shop").put("replicas.a.url", A);
        for (int i = 0; i < keysAndValues.length; i += 2) {
            values.put((String) keysAndValues[i], keysAndValues[i + 1]);
        }
        return values;
    }

    private static PoolSettings first(PoolSettings pool) {
        return ReplicaSettings.of(pool).get(0).settings();
    }

    private static PoolSettings replica(Object... keysAndValues) {
        return first(values(keysAndValues).resolve());
    }

    private static List<String> problems(Object... keysAndValues) {
        PoolConfigurationException refusal =
                catchThrowableOfType(PoolConfigurationException.class, values(keysAndValues)::resolve);
        return refusal == null ? List.of() : refusal.problems();
    }

    @Test
    void routingWithoutReplicasIsHarmless() {
        PoolSettings pool = new SettingValues()
                .put("routing.max-lag", "2s")
                .put("replicas", "")
                .resolve();
        assertThat(pool.replicas()).isEmpty();
        assertThat(pool.warnings()).isEmpty();
        assertThat(ReplicaSettings.of(pool)).isEmpty();
    }

    @Test
    void aReplicaHasThePoolsSettingsBeneathItsOwn() {
        PoolSettings pool = values(
                        "max-size",
                        20,
                        "driver-properties",
                        Map.of("useSSL", "true", "kept", "1"),
                        "init-sql",
                        "SET a=1",
                        "replicas.b",
                        Map.of("url", "jdbc:mysql://b/shop", "weight", 2, "max-size", 30),
                        "replicas.a.driverProperties[useSSL]",
                        false,
                        "replicas.a.init-sql",
                        "")
                .resolve();

        assertThat(ReplicaSettings.of(pool))
                .extracting(
                        ReplicaSettings::name,
                        ReplicaSettings::weight,
                        r -> r.settings().maxSize(),
                        r -> r.settings().initSql())
                .containsExactly(tuple("a", 1, 20, List.of()), tuple("b", 2, 30, List.of("SET a=1")));
        assertThat(first(pool).url()).isEqualTo(A);
        assertThat(first(pool).driverProperties()).isEqualTo(Map.of("useSSL", "false", "kept", "1"));
        assertThat(first(pool).replicas()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "replicas.a.init-sql[0]",
                "replicas[a].initSql[0]",
                "REPLICAS.a.INIT_SQL.0",
                "replicas.a.init-sql"
            })
    void everySpellingIsTheSameKey(String key) {
        assertThat(values(key, "SET a=1, b=2").resolve().replicas())
                .isEqualTo(Map.of("a.url", A, "a.init-sql[0]", "SET a=1, b=2"));
    }

    @Test
    void typedValuesArriveUnchanged() {
        SecretKeySpec key = new SecretKeySpec(new byte[16], "AES");
        PoolSettings replica = replica(
                "replicas.a.heartbeat",
                Map.of("period", Duration.ofNanos(1_500_001)),
                "replicas.a.init-sql",
                List.of("SET a=1; SET b=2"),
                "replicas.a.fatal-error-codes",
                new int[] {1290, 1836},
                "replicas.a.driver-properties.privateKey",
                key);
        assertThat(replica.heartbeatPeriod()).hasNanos(1_500_001);
        assertThat(replica.initSql()).containsExactly("SET a=1; SET b=2");
        assertThat(replica.fatalErrorCodes()).containsExactly(1290, 1836);
        assertThat(replica.driverObjects()).isEqualTo(Map.of("privateKey", key));
    }

    @Test
    void aChangeReplacesAValueOrAListAndAddsToAMap() {
        PoolSettings pool = values(
                        "replicas.a.max-size", 3,
                        "replicas.a.weight", 3,
                        "replicas.a.init-sql", "SET a=1; SET b=2",
                        "replicas.a.driver-properties.x", 1)
                .resolve();
        PoolSettings changed = pool.with(Map.of(
                "replicas.a.maxSize", 4,
                "replicas.a.weight", 5,
                "replicas.a.init-sql[0]", "SET c=3",
                "replicas.a.driver-properties.y", 2));
        assertThat(changed.replicas())
                .isEqualTo(Map.of(
                        "a.url", A,
                        "a.max-size", "4",
                        "a.weight", "5",
                        "a.init-sql[0]", "SET c=3",
                        "a.driver-properties.x", "1",
                        "a.driver-properties.y", "2"));
        assertThat(first(pool.with(Collections.singletonMap("replicas.a.max-size", null)))
                        .maxSize())
                .isEqualTo(10);
        assertThat(pool.with(Collections.singletonMap("replicas.a", null)).replicas())
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            replicas.b.weight | 2 | replicas.b.url is not set
            replicas.a.url | ' ' | replicas.a.url is not set
            replicas.a.maxSize | 0 | replicas.a.maxSize is "0"; allowed: 1 to 10000
            replicas.a.weight | 0 | replicas.a.weight is "0"; allowed: 1 to 1000
            replicas.a.weight | 1001 | replicas.a.weight is "1001"
            replicas.a.weight | heavy | replicas.a.weight is "heavy"
            replicas.a.wieght | 2 | did you mean "replicas.a.weight"?
            replicas.a.max-sise | 2 | "replicas.a.max-sise" is not a setting; did you mean "replicas.a.max-size"?
            replicas.a.maximumPoolSize | 2 | did you mean "replicas.a.max-size"?
            replicas.a.colour | red | "replicas.a.colour" is not a setting
            replicas.a | jdbc:x | did you mean "replicas.a.url"?
            replica.b.url | jdbc:x | did you mean "replicas"?
            replicas | 3 | allowed: NAME.KEY
            replicas.<b>.url | jdbc:x | replicas.<b>.url names the replica "<b>"
            replicas[0].url | jdbc:x | replicas[0].url names the replica "0"
            replicas.a.init-sql[1] | SET a=1 | replicas.a.init-sql has the indexes [1]
            replicas.a.data-source-jndi-name | x | and replicas.a.data-source-jndi-name is "x"
            """)
    void aMistakeIsReportedUnderItsFullKey(String key, String value, String problem) {
        assertThat(problems(key, value)).singleElement().asString().contains(problem);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "name",
                "replicas.b.url",
                "routing.max-lag",
                "hold",
                "readOnly",
                "auto-commit",
                "isolation",
                "commit-on-return",
                "alternate-users.enabled",
                "sql.guard.enabled",
                "jmx.enabled",
                "initialization-timeout",
                "shutdown-timeout"
            })
    void whatHoldsForTheWholePoolIsRefusedWithTheReason(String key) {
        assertThat(problems("replicas.a." + key, "1"))
                .singleElement()
                .asString()
                .startsWith("replicas.a." + key + " cannot be set for one replica, as ");
    }

    @Test
    void aReplicasOwnValuesMustAgree() {
        assertThat(problems("replicas.a.max-size", 2, "replicas.a.min-idle", 3))
                .singleElement()
                .asString()
                .startsWith("replicas.a.min-idle is \"3\" but replicas.a.max-size is \"2\"");
        assertThat(problems("replicas.a.max-size", 2, "replicas.a.maxSize", 3))
                .singleElement()
                .asString()
                .contains("both spell replicas.a.max-size");
    }

    @Test
    void thereAreAtMost64() {
        SettingValues values = values();
        for (int i = 2; i <= 64; i++) {
            values.put("replicas.r" + i + ".url", A);
        }
        assertThat(ReplicaSettings.of(values.resolve())).hasSize(64);
        assertThat(catchThrowableOfType(PoolConfigurationException.class, values.put("replicas.z.url", A)::resolve))
                .hasMessageContaining("replicas has 65 entries; allowed: at most 64");
    }

    @Test
    void aBareNumberThatLooksLikeSecondsGetsAFinding() {
        assertThat(values("replicas.a.max-lifetime", "30", "routing.max-lag", "5")
                        .resolve()
                        .warnings())
                .satisfiesExactly(
                        line -> assertThat(line).startsWith("replicas.a.max-lifetime is 30, which counts as 30ms"),
                        line -> assertThat(line).startsWith("routing.max-lag is 5, which counts as 5ms"));
    }

    @Test
    void inheritedSizesGiveWay() {
        assertThat(replica("min-idle", 8, "initial-size", 9, "replicas.a.max-size", 3))
                .extracting(PoolSettings::minIdle, PoolSettings::initialSize, PoolSettings::maxSize)
                .containsExactly(3, 3, 3);
        assertThat(replica("max-size", 4, "max-idle", 4, "replicas.a.min-idle", 6)
                        .maxSize())
                .isEqualTo(6);
    }

    @Test
    void anInheritedSourceOrDriverGivesWay() {
        PoolSettings ofVendor = replica(
                "url",
                null,
                "data-source-class-name",
                "com.example.Source",
                "driver-properties",
                Map.of("serverName", "primary", "user", "shop"));
        assertThat(ofVendor.dataSourceClassName()).isNull();
        assertThat(ofVendor.driverProperties()).isEqualTo(Map.of("user", "shop"));
        assertThat(replica("driver-class-name", "my.Driver").driverClassName()).isEqualTo("my.Driver");
        assertThat(replica("driver-class-name", "my.Driver", "replicas.a.url", "jdbc:mariadb://a/shop")
                        .driverClassName())
                .isNull();
    }

    @Test
    void whatAProxyExcludesGivesWay() {
        assertThat(replica("session.defer", true, "session.reset", "always", "replicas.a.proxy", true))
                .extracting(PoolSettings::sessionDefer, PoolSettings::sessionReset)
                .containsExactly(false, "auto");
        assertThat(replica("proxy", true, "replicas.a.session.defer", true).proxy())
                .isFalse();
    }

    @Test
    void takenOverSettingsAreInheritedButNoPasswordGoesWithAnotherUser() {
        Inherited spring = new Inherited(
                "HikariCP",
                Map.of("username", "shop", "password", "hunter2", "min-idle", 8, "driver-properties.password", "p"),
                Map.of("connection-timeout", "30s"),
                List.of());
        PoolSettings same = replica(Inherited.KEY, spring, "replicas.a.max-size", 3);
        assertThat(same)
                .extracting(PoolSettings::username, PoolSettings::password, PoolSettings::minIdle)
                .containsExactly("shop", "hunter2", 3);
        assertThat(same.connectionTimeout()).hasSeconds(30);
        assertThat(same.isTakenOver(Setting.CONNECTION_TIMEOUT)).isTrue();

        PoolSettings other = replica(Inherited.KEY, spring, "password", "own", "replicas.a.username", "reader");
        assertThat(other.password()).isNull();
        assertThat(other.driverProperties()).isEmpty();
    }

    @Test
    void secretsAreTakenAsWrittenAndNeverShown() {
        PoolSettings pool = values(
                        "replicas.a.url", A + "?password=hunter2",
                        "replicas.a.password", " hunter2 ",
                        "replicas.a.driver-properties.trustStorePassword", " hunter2",
                        "replicas.a.init-sql[0]", "SET @secret='hunter2'",
                        "replicas.token.url", "jdbc:mysql://me:hunter2@b/shop")
                .resolve();
        assertThat(first(pool).password()).isEqualTo(" hunter2 ");
        assertThat(first(pool).driverProperties()).containsEntry("trustStorePassword", " hunter2");
        assertThat(pool.describe())
                .containsEntry("replicas.a.password", "****")
                .containsEntry("replicas.token.url", "jdbc:mysql://me:****@b/shop");
        assertThat(pool.describe() + " " + pool + ReplicaSettings.of(pool)).doesNotContain("hunter2");
        assertThat(problems(
                        "replicas.a.pasword", "hunter2",
                        "replicas.a.password", List.of("hunter2"),
                        "replicas.a.init-sql", "SET @a='hunter2",
                        "replicas.b", "jdbc:mysql://me:hunter2@b/shop",
                        "replicas", List.of("hunter2")))
                .hasSize(6)
                .noneMatch(problem -> problem.contains("hunter2"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "url=jdbc:x:p\nusername=shop\nreplicas.a.url=jdbc:x:a\nreplicas.a.weight=2",
                "spring.datasource.url=jdbc:x:p\nspring.datasource.username=shop\npool.replicas.a.url=jdbc:x:a\npool.replicas.a.weight=2",
                "jdbcUrl=jdbc:x:p\nminimumIdle=1\nusername=shop\nreplicas.a.url=jdbc:x:a\nreplicas.a.weight=2\nrouting.wait=1s"
            })
    void aFileGivesReplicasBesideAnyPoolsKeys(String text, @TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("pool.properties"), text);
        PoolSettings pool = PropertiesInput.load(file, new SettingValues()).resolve();
        assertThat(pool.url()).isEqualTo("jdbc:x:p");
        assertThat(pool.warnings()).isEmpty();
        assertThat(ReplicaSettings.of(pool))
                .extracting(
                        ReplicaSettings::weight,
                        r -> r.settings().url(),
                        r -> r.settings().username())
                .containsExactly(tuple(2, "jdbc:x:a", "shop"));
    }
}
