package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.entry;

import dev.pulsepool.PoolConfigurationException;
import java.sql.Connection;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingValuesTest {
    private static SettingValues values(Object... keysAndValues) {
        SettingValues values = new SettingValues();
        for (int i = 0; i < keysAndValues.length; i += 2) {
            values.put((String) keysAndValues[i], keysAndValues[i + 1]);
        }
        return values;
    }

    private static PoolSettings resolve(Object... keysAndValues) {
        return values(keysAndValues).resolve();
    }

    private static List<String> problems(Object... keysAndValues) {
        PoolConfigurationException refusal =
                catchThrowableOfType(PoolConfigurationException.class, () -> resolve(keysAndValues));
        return refusal == null ? List.of() : refusal.problems();
    }

    @Test
    void everyDefaultIsTheDeclaredOneAndIsAllowedWhenWrittenOut() {
        PoolSettings defaults = resolve();
        for (Setting setting : Setting.values()) {
            assertThat(defaults.get(setting)).as(setting.key()).isEqualTo(setting.defaultValue());
            assertThat(defaults.isExplicit(setting)).isFalse();
        }
        assertThat(defaults.with(defaults.describe()).describe()).isEqualTo(defaults.describe());
    }

    @ParameterizedTest
    @ValueSource(strings = {"heartbeat.error-retry-count", "heartbeatErrorRetryCount", "HEARTBEAT_ERROR_RETRY_COUNT"})
    void everySpellingIsTheSameKey(String key) {
        assertThat(resolve(key, " 3 ").heartbeatErrorRetryCount()).isEqualTo(3);
    }

    @Test
    void twoSpellingsMustAgree() {
        assertThat(resolve("idle-timeout", "1m", "idleTimeout", 60_000).idleTimeout())
                .hasMinutes(1);
        assertThat(problems("max-size", 5, "maxSize", 6))
                .containsExactly("max-size is \"5\" but maxSize is \"6\"; both spell max-size, so give only one");
        assertThat(problems("driver-properties.a", 1, "driverProperties[a]", 2)).hasSize(1);
    }

    @Test
    void laterValueFromCodeOrUnderTheSameSpellingWins() {
        assertThat(resolve("max-size", 5, "max-size", 6).maxSize()).isEqualTo(6);
        SettingValues values = values("max-size", 5).put(Setting.MAX_SIZE, 6);
        assertThat(values.resolve().maxSize()).isEqualTo(6);
        assertThat(values.copy().put("maxSize", 7).resolve().maxSize()).isEqualTo(7);
        assertThat(values.resolve().maxSize()).isEqualTo(6);
    }

    @ParameterizedTest
    @CsvSource({"50ms,50", "10s,10000", "2M,120000", "1h,3600000", "1d,86400000", "PT1.5S,1500", "250,250", "0,0"})
    void durationsAreTakenAsWritten(String text, long millis) {
        assertThat(resolve("keepalive-time", text).keepaliveTime()).hasMillis(millis);
    }

    @ParameterizedTest
    @ValueSource(strings = {"READ_COMMITTED", "TRANSACTION_READ_COMMITTED", "read-committed", "read committed", "2"})
    void isolationTakesNamesAndNumbers(String text) {
        assertThat(resolve("isolation", text).isolation()).isEqualTo(Connection.TRANSACTION_READ_COMMITTED);
    }

    @Test
    void valuesAreTrimmedExceptSecrets() {
        PoolSettings settings = resolve(
                "username",
                " app ",
                "password",
                " p ",
                "lifo",
                " FALSE",
                "dialect",
                "MySQL ",
                "schema",
                " ",
                "tests-per-eviction-run",
                "ALL",
                "driver-properties.keyStorePassword",
                " k ");
        assertThat(settings.username()).isEqualTo("app");
        assertThat(settings.password()).isEqualTo(" p ");
        assertThat(settings.lifo()).isFalse();
        assertThat(settings.dialect()).isEqualTo("mysql");
        assertThat(settings.schema()).isNull();
        assertThat(settings.testsPerEvictionRun()).isZero();
        assertThat(settings.driverProperties()).containsEntry("keyStorePassword", " k ");
        assertThat(resolve("password", "").password()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "max-size,0",
        "max-size,ten",
        "max-size,1.5",
        "max-size,99999999999",
        "max-size,''",
        "lifo,yes",
        "isolation,0",
        "dialect,oracle",
        "heartbeat.period,0",
        "max-lifetime,-1",
        "max-lifetime,366d",
        "max-lifetime,9223372036854775807d",
        "max-lifetime,10 weeks",
        "network-timeout,25d",
        "network-timeout,PT0.0001S",
        "leak.abandon-when-percent-full,101",
        "fatal-sql-states,080",
        "fatal-error-codes,'1,x'",
        "init-sql[0],''",
        "session-variables.a=1;b,2"
    })
    void badValueIsRefusedWithKeyValueAndRange(String key, String value) {
        assertThat(problems(key, value))
                .singleElement()
                .asString()
                .startsWith(key + " is \"" + value + "\"; allowed: "
                        + Key.parse(key).setting().allowed());
    }

    @Test
    void initSqlIsNeverRepeatedInFull() {
        assertThat(problems("init-sql", "SET a = \"b"))
                .singleElement()
                .asString()
                .startsWith("init-sql is \"SET ****\"; allowed: ");
        assertThat(resolve("init-sql", "SET @pin = 4711", "url", "jdbc:mariadb://db/x?initSql=SET @pin=4712")
                        .toString())
                .contains("init-sql[0]=SET ****")
                .doesNotContain("@pin");
    }

    @Test
    void extremeDurationsAndForeignObjectsAreRefusedNotMangled() {
        assertThat(problems(
                        "connection-timeout", Duration.ofSeconds(Long.MAX_VALUE),
                        "initialization-timeout", Duration.ofSeconds(Long.MIN_VALUE),
                        "max-size", Duration.ofSeconds(1),
                        "driver-properties.factory", new Object()))
                .hasSize(4);
        assertThat(resolve("initialization-timeout", -1).initializationTimeout())
                .isNegative();
    }

    @Test
    void allProblemsAreReportedTogether() {
        assertThatThrownBy(() -> resolve("max-sise", 5, "heartbeat.error-retry-count", -1))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessage("""
                        Invalid pool settings:
                          - "max-sise" is not a setting; did you mean "max-size"?
                          - heartbeat.error-retry-count is "-1"; allowed: 0 to 1000""");
    }

    @Test
    void messagesHoldNoSecretsAndNoControlCharacters() {
        List<String> problems = problems(
                "password",
                "hush1",
                "PASSWORD",
                "hush2",
                "pasword",
                "hush3",
                "driver-properties",
                "pwd=hush4",
                "url",
                "jdbc:mysql://a:hush5@db/x",
                "data-source-jndi-name",
                "db",
                "init-sql",
                "SET PASSWORD = 'hush6",
                "name",
                "a\nb\u001b");
        assertThat(problems).hasSize(6);
        assertThat(String.join(" ", problems))
                .doesNotContain("hush", "\n", "\u001b")
                .contains("a\\nb\\u001b");
    }

    @ParameterizedTest
    @CsvSource({
        "max-szie,max-size", "uri,url", "heartbeat.peroid,heartbeat.period", "conection-timout,connection-timeout",
        "driver-propertis.useSSL,driver-properties", "init-sqls[0],init-sql", "init-sql[x],init-sql", "pool.url,url"
    })
    void nearMissNamesTheRealKey(String typed, String real) {
        assertThat(problems(typed, "1")).singleElement().asString().endsWith("did you mean \"" + real + "\"?");
    }

    @Test
    void otherUnknownKeysOnlyWarn() {
        assertThat(resolve("water-temperature", 28, "maximumPoolSize", 5, "jmx", true)
                        .warnings())
                .containsExactly(
                        "\"water-temperature\" is not a setting and has no effect on the pool;"
                                + " remove it unless something else reads it",
                        "\"maximumPoolSize\" is not a setting and has no effect on the pool; see \"max-size\"",
                        "\"jmx\" is not a setting and has no effect on the pool; see jmx.enabled");
    }

    @ParameterizedTest
    @CsvSource({
        "min-idle,20,20,20,20,20",
        "min-idle,2,10,10,2,2",
        "max-idle,5,10,5,5,5",
        "max-idle,15,15,15,15,15",
        "max-size,3,3,3,3,3",
        "initial-size,12,12,12,12,12",
        "initial-size,0,10,10,10,0"
    })
    void sizesAdaptToTheOneThatIsSet(String key, int value, int maxSize, int maxIdle, int minIdle, int initialSize) {
        PoolSettings s = resolve(key, value);
        assertThat(List.of(s.maxSize(), s.maxIdle(), s.minIdle(), s.initialSize()))
                .containsExactly(maxSize, maxIdle, minIdle, initialSize);
        assertThat(s.alternateUsersMaxSizePerUser()).isEqualTo(maxSize);
    }

    @ParameterizedTest
    @CsvSource({"1s,10s", "0,10s", "1m,1m", "365d,24d"})
    void timeoutsFollowTheConnectionTimeout(String borrow, String connect) {
        assertThat(resolve("connection-timeout", borrow).describe())
                .contains(entry("fail-fast-after", borrow), entry("connect-timeout", connect));
    }

    @ParameterizedTest
    @CsvSource({
        "min-idle,6,max-size,5",
        "min-idle,6,max-idle,5",
        "initial-size,6,max-size,5",
        "max-idle,6,max-size,5",
        "acquire-increment,60,max-size,5",
        "leak.suspect-timeout,2m,leak.abandon-timeout,1m",
        "url,jdbc:h2:mem:a,data-source-class-name,a.B",
        "driver-class-name,a.B,data-source-jndi-name,db",
        "session.defer,true,proxy,true",
        "session.reset,always,proxy,true"
    })
    void onlyTwoExplicitValuesContradict(String key, String value, String otherKey, String otherValue) {
        assertThat(problems(key, value)).isEmpty();
        assertThat(problems(otherKey, otherValue)).isEmpty();
        assertThat(problems(key, value, otherKey, otherValue))
                .singleElement()
                .asString()
                .contains(key + " is \"" + value, otherKey + " is \"" + otherValue, "allowed");
    }

    @Test
    void peekAnswersWhileTheInputIsStillInvalid() {
        SettingValues values = values("min-idle", 6, "max-size", "5", "lifo", "perhaps", "proxy", true);
        assertThat(values.peek(Setting.MAX_SIZE)).isEqualTo(5);
        assertThat(values.peek(Setting.INITIAL_SIZE)).isEqualTo(6);
        assertThat(values.peek(Setting.LIFO)).isEqualTo(true);
        assertThat(values.peek(Setting.SESSION_DEFER)).isEqualTo(false);
    }

    @Test
    void mapEntriesKeepTheirSpellingAndOrder() {
        assertThat(resolve(
                                "driverProperties.useSSL",
                                true,
                                "driver_properties[a.B_c]",
                                1,
                                "driver-properties.USESSL",
                                "x")
                        .driverProperties())
                .containsExactly(entry("useSSL", "true"), entry("a.B_c", "1"), entry("USESSL", "x"));
        assertThat(problems("session-variables", Map.of("a b", "1"))).hasSize(1);
    }

    @Test
    void listsComeWholeByIndexOrAsOneString() {
        assertThat(resolve("init-sql[1]", "b; c", "init-sql[0]", "a").initSql()).containsExactly("a", "b; c");
        assertThat(resolve("init-sql", "SET a=1, b=2; USE x;").initSql()).containsExactly("SET a=1, b=2", "USE x");
        assertThat(resolve("fatal-sql-states", "08, hy000").fatalSqlStates()).containsExactly("08", "HY000");
        assertThat(resolve("fatal-error-codes", List.of(1290, "1836")).fatalErrorCodes())
                .containsExactly(1290, 1836);
        assertThat(problems("init-sql[0]", "a", "init-sql[2]", "c"))
                .singleElement()
                .asString()
                .contains("gaps");
        assertThat(problems("init-sql[0]", "a", "init-sql", "c"))
                .singleElement()
                .asString()
                .contains("one form");
    }

    @Test
    void initSqlIsSplitByTheRulesOfItsServer() {
        assertThat(resolve("init-sql", "SET a='\\'; SET b=1", "url", "jdbc:postgresql://db/mysql")
                        .initSql())
                .hasSize(2);
        assertThat(resolve("init-sql", "SET a='\\'; SET b=1'", "url", "jdbc:mariadb://db/x")
                        .initSql())
                .hasSize(1);
    }

    @Test
    void laterChangesToTheCallersObjectsHaveNoEffect() {
        List<String> statements = new ArrayList<>(List.of("a"));
        char[] password = {'p'};
        SettingValues values = values("init-sql", statements, "password", password);
        statements.clear();
        password[0] = 0;
        assertThat(values.resolve().initSql()).containsExactly("a");
        assertThat(values.resolve().password()).isEqualTo("p");
    }

    @Test
    void propertiesBringTheirDefaultsAndTypedValues() {
        Properties defaults = new Properties();
        defaults.setProperty("username", "app");
        defaults.setProperty("maxSize", "3");
        Properties properties = new Properties(defaults);
        properties.put("max-size", 4);
        properties.put("idle-timeout", Duration.ofSeconds(7));
        PoolSettings settings = valuesOf(properties).resolve();
        assertThat(settings.username()).isEqualTo("app");
        assertThat(settings.maxSize()).isEqualTo(4);
        assertThat(settings.idleTimeout()).hasSeconds(7);

        defaults.put("min-idle", 1);
        assertThatThrownBy(() -> valuesOf(properties).resolve()).hasMessageContainingAll("min-idle", "not a String");
    }

    @Test
    void changesResolveAgainFromTheExplicitValues() {
        PoolSettings before = resolve("max-size", 4, "driver-properties.a", 1, "lifo", false);
        PoolSettings after = before.with(Map.of("maxSize", 8, "driver-properties.b", 2));
        assertThat(after.minIdle()).isEqualTo(8);
        assertThat(after.isExplicit(Setting.MIN_IDLE)).isFalse();
        assertThat(after.driverProperties()).containsOnlyKeys("a", "b");
        assertThat(after.lifo()).isFalse();
        assertThat(before.maxSize()).isEqualTo(4);
        assertThat(after.with(Collections.singletonMap("lifo", null)).lifo()).isTrue();
        assertThatThrownBy(() -> before.with(Map.of("min-idle", 5))).isInstanceOf(PoolConfigurationException.class);
    }

    @Test
    void descriptionMasksSecrets() {
        PoolSettings settings = resolve(
                "password",
                "hush",
                "url",
                "jdbc:mysql://db/x?password=hush",
                "isolation",
                8,
                "driver-properties.sslpassword",
                "hush",
                "driver-properties.allowPublicKeyRetrieval",
                true);
        assertThat(settings.describe())
                .contains(
                        entry("password", "****"),
                        entry("url", "jdbc:mysql://db/x?password=****"),
                        entry("isolation", "SERIALIZABLE"),
                        entry("driver-properties.sslpassword", "****"),
                        entry("driver-properties.allowPublicKeyRetrieval", "true"));
        assertThat(settings.toString()).contains("max-size=10").doesNotContain("hush");
    }

    private static SettingValues valuesOf(Properties properties) {
        SettingValues values = new SettingValues();
        SettingValues.entriesOf(properties).forEach(values::put);
        return values;
    }
}
