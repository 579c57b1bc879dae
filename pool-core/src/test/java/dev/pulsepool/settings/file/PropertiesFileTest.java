package dev.pulsepool.settings.file;

import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.SettingValues;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PropertiesFileTest {
    private static final String PLAIN = "url=jdbc:h2:mem:shop\npassword=gr\u00fc\u00dfe\nmax-size=7\nread-only=true\n";

    @TempDir
    Path folder;

    private PoolSettings load(String text, String encoding) throws IOException {
        return PropertiesInput.load(
                        Files.write(folder.resolve("pool.properties"), text.getBytes(encoding)), new SettingValues())
                .resolve();
    }

    private PoolSettings load(String text) throws IOException {
        return load(text, "UTF-8");
    }

    private void assertSameAsPlain(PoolSettings settings) throws IOException {
        assertThat(settings.password()).isEqualTo("gr\u00fc\u00dfe");
        assertThat(settings.maxSize()).isEqualTo(7);
        assertThat(settings.describe()).isEqualTo(load(PLAIN).describe());
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "ISO-8859-1"})
    void everyEncodingGivesTheSamePool(String encoding) throws IOException {
        assertSameAsPlain(load(PLAIN, encoding));
        assertSameAsPlain(load((encoding.startsWith("UTF") ? "\ufeff" : "") + PLAIN.replace("\n", "\r\n"), encoding));
    }

    @Test
    void everyWayOfTypingGivesTheSamePool() throws IOException {
        assertSameAsPlain(load(PLAIN.replace("true", "TRUE").replace("=", " = ")));
        assertSameAsPlain(load(PLAIN + PLAIN));
        assertSameAsPlain(load(PLAIN.replace("mem:", "mem:\\\n   ").replace("\u00fc", "\\u00fc")));
        PoolSettings padded = load(PLAIN.replace("\n", " \t\u00a0\n"));
        assertSameAsPlain(padded);
        assertThat(padded.warnings()).singleElement().asString().contains("line 2: password ends in white space");
        assertThat(load("password=a\\u0020").password()).isEqualTo("a ");
    }

    @Test
    void keysOfTheApplicationAreLeftAlone() throws IOException {
        PoolSettings settings = load(
                "server.port=1\nserver.port=2\nlog=C:\\users\\${x}\nname=shop\n" + PLAIN.replaceAll("(?m)^", "pool."));
        assertSameAsPlain(settings);
        assertThat(settings.warnings()).singleElement().asString().contains("write pool.name");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "max-size=8|line 5: max-size has another value on line 3",
                "maxSize=8|both spell max-size",
                "username=${DB_USER}|placeholder",
                "username=corp\\joe|backslash",
                "username=corp\\user|backslash",
                "min-idel=1|did you mean",
                "min-idle=1 # few|allowed: 0 to",
                "lifo|allowed: true or false"
            })
    void whatCouldBeMisreadIsAnErrorThatNamesTheCause(String line, String cause) {
        assertThatThrownBy(() -> load(PLAIN + line))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void fileOfAnotherKindIsRefused() {
        assertThatThrownBy(() -> load("password=\u00c3\u00bc and \u00fc", "ISO-8859-1"))
                .hasMessageContaining("line 1: password is neither UTF-8 nor Latin-1");
        assertThatThrownBy(() -> load("<?xml version='1.0'?>")).hasMessageContaining("not in the .properties format");
        assertThatThrownBy(() -> load("a=1\n#---\npool.max-size=2")).hasMessageContaining("profiles");
        assertThatThrownBy(() -> PulseDataSource.builder().load(folder.resolve("absent")))
                .hasMessageContaining("does not exist");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "HikariCP|jdbcUrl=u;maximumPoolSize=12;dataSource.cachePrepStmts=true",
                "Tomcat JDBC|url=u;maxActive=12;maxAge=60000",
                "Druid|url=u;maxActive=12;filters=stat",
                "Druid|druid.url=u;druid.maxActive=12",
                "Druid|url=u;minIdle=1;druid.filters=stat;initialSize=1;druid.maxActive=12",
                "DBCP2|url=u;maxTotal=12",
                "c3p0|hibernate.connection.url=u;hibernate.dialect=x;hibernate.c3p0.max_size=12;hibernate.c3p0.timeout=300",
                "HikariCP|jakarta.persistence.jdbc.url=u;hibernate.hikari.maximumPoolSize=12",
                "c3p0|c3p0.jdbcUrl=u;c3p0.maxPoolSize=12",
                "BoneCP|jdbcUrl=u;partitionCount=3;maxConnectionsPerPartition=4",
                "HikariCP|spring.datasource.url=u;spring.datasource.hikari.maximum-pool-size=30;pool.max-size=12"
            })
    void anotherPoolsFileIsRecognised(String pool, String lines) throws IOException {
        PoolSettings settings = load(lines.replace(';', '\n'));
        assertThat(settings.equivalents()).contains(pool, "pool.url=u", "pool.max-size=12");
        assertThat(settings.warnings()).isEmpty();
    }

    @Test
    void doubtAboutWhosePoolItIsIsNeverSilent() throws IOException {
        assertThat(load("url=u\nmaxActive=12").warnings())
                .singleElement()
                .asString()
                .contains("Tomcat JDBC and Druid");
        PoolSettings two = load(
                "spring.datasource.type=com.alibaba.druid.pool.DruidDataSource\nspring.datasource.druid.max-active=4\nspring.datasource.hikari.maximum-pool-size=5");
        assertThat(two.maxSize()).isEqualTo(4);
        assertThat(two.warnings()).singleElement().asString().contains("hikari.maximum-pool-size has no effect");
        assertThatThrownBy(() -> load("pool.url=a\nspring.datasource.url=b")).hasMessageContaining("keep one of them");
    }

    @Test
    void anotherPoolsSqlMayStandBothWholeAndByIndex() throws IOException {
        assertThat(load("url=u\nmaxTotal=2\nconnectionInitSqls=SET a=1;SET b=2\nconnectionInitSqls[0]=SET c=3")
                        .initSql())
                .containsExactly("SET a=1", "SET b=2", "SET c=3");
    }

    @Test
    void timeTooLongToCountMeansWhatTheLongestNumberDoes() throws IOException {
        assertThat(load("jdbcUrl=u\nmaxLifetime=-PT9223372036854775807S").maxLifetime())
                .isEqualTo(load("jdbcUrl=u\nmaxLifetime=" + Long.MIN_VALUE).maxLifetime());
    }

    @Test
    void typeNamesThePoolWhoseDefaultsHold() throws IOException {
        String file = "spring.datasource.url=u\nspring.datasource.type=com.alibaba.druid.pool.DruidDataSource\n";
        assertThat(load(file).maxSize()).isEqualTo(8);
        assertThat(load(file + "spring.datasource.hikari.maximum-pool-size=5").maxSize())
                .isEqualTo(8);
    }

    @Test
    void hibernatesKeysSayWhereAndHowToConnect() throws IOException {
        PoolSettings settings = load("""
                hibernate.connection.url=u
                hibernate.connection.username=app
                hibernate.connection.isolation=2
                hibernate.connection.useSSL=true
                hibernate.connection.provider_disables_autocommit=true
                hibernate.c3p0.min_size=5
                hibernate.c3p0.idle_test_period=50
                """);
        assertThat(settings.describe())
                .containsEntry("username", "app")
                .containsEntry("isolation", "READ_COMMITTED")
                .containsEntry("driver-properties.useSSL", "true")
                .containsEntry("auto-commit", "false")
                .containsEntry("initial-size", "5")
                .containsEntry("keepalive-time", "50s");
    }

    @Test
    void hibernatesKeysChooseAndSizeItsPool() throws IOException {
        String url = "hibernate.connection.url=u\n";
        assertThat(load(url + "hibernate.connection.pool_size=1\nhibernate.c3p0.min_size=5")
                        .maxSize())
                .isEqualTo(1);
        assertThat(load(url + "hibernate.c3p0.max_size=20\nc3p0.testConnectionOnCheckout=true")
                        .describe())
                .containsEntry("max-size", "20")
                .containsEntry("test-on-borrow", "true");
        assertThat(load(url + "hibernate.connection.provider_class=c3p0\nhibernate.hikari.maximumPoolSize=3")
                        .maxSize())
                .isEqualTo(15);
        assertThatThrownBy(() -> load(url + "jakarta.persistence.jdbc.url=v")).hasMessageContaining("two URLs");
    }

    @Test
    void bareNumberThatWasMeantInSecondsGetsAFinding() throws IOException {
        PoolSettings settings = load(PLAIN + "keepalive-time=60\nidle-timeout=600ms\nconnection-timeout=3000");
        assertThat(settings.warnings()).singleElement().asString().contains("keepalive-time is 60", "write 60s");
        assertThat(settings.with(Map.of("connection-timeout", "50")).warnings()).isEmpty();
    }

    @Test
    void builderOverridesTheFile() throws Exception {
        Path file = Files.writeString(
                folder.resolve("hikari.properties"), "jdbcUrl=jdbc:h2:mem:loaded\nmaximumPoolSize=20\nminimumIdle=15");
        try (PulseDataSource pool =
                PulseDataSource.builder().maxSize(2).load(file).build()) {
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThat(pool.settings()).containsEntry("max-size", "2").containsEntry("min-idle", "2");
        }
    }
}
