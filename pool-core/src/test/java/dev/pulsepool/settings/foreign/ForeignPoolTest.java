package dev.pulsepool.settings.foreign;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.testkit.PrefixDriver;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ForeignPoolTest {
    private static final String TOMCAT =
            "initial-size=4 max-active=40 max-total=60 max-idle=15 max-wait=1500 maxWaitMillis=3000"
                    + " min-evictable-idle-time-millis=90000 time-between-eviction-runs-millis=15000 removeAbandoned=true"
                    + " removeAbandonedTimeout=20 test-while-idle=true validation-query=select~2";

    /** Pairs with spaces between them; a tilde stands for a space. */
    private static Map<String, String> pairs(String text) {
        return text == null
                ? Map.of()
                : Arrays.stream(text.split(" "))
                        .map(pair -> pair.replace('~', ' ').split("=", 2))
                        .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    }

    private static PoolSettings resolve(ForeignPool pool, String keys, String own) {
        SettingValues values = new SettingValues().put(Inherited.KEY, pool.translate("", pairs(keys)));
        pairs(own).forEach(values::put);
        return values.resolve();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "poolProperties.", "pool-properties."})
    void tomcatConfigurationKeepsItsMeaningAtEitherLevel(String level) {
        PoolSettings settings = resolve(ForeignPool.TOMCAT, level + TOMCAT.replace(" ", " " + level), null);
        assertThat(settings.describe())
                .containsAllEntriesOf(
                        pairs(
                                "max-size=40 initial-size=4 max-idle=15 min-idle=10 connection-timeout=1500ms idle-timeout=90s"
                                        + " eviction-interval=15s leak.abandon-timeout=20s test-while-idle=true validation-query=select~2"));
        assertThat(settings.warnings())
                .satisfiesExactly(
                        line -> assertThat(line).contains("max-total is DBCP2's name", "use maxActive"),
                        line -> assertThat(line).contains("maxWaitMillis is DBCP2's name", "use maxWait"));
    }

    @Test
    void druidConfigurationKeepsItsMeaning() {
        PoolSettings settings = resolve(
                ForeignPool.DRUID,
                "type=mysql driverClassName=a.Driver maxActive=30 minIdle=6 initialSize=6 maxWait=2500 keepAlive=true"
                        + " testWhileIdle=true testOnBorrow=false validationQuery=select~2 timeBetweenEvictionRunsMillis=45000 minEvictableIdleTimeMillis=180000"
                        + " poolPreparedStatements=false maxPoolPreparedStatementPerConnectionSize=-1 filters=stat,wall,log4j useGlobalDataSourceStat=true"
                        + " connectionProperties=druid.stat.mergeSql=true;druid.stat.slowSqlMillis=800;useSSL=false",
                null);
        assertThat(settings.describe())
                .containsAllEntriesOf(
                        pairs(
                                "max-size=30 min-idle=6 initial-size=6 connection-timeout=2500ms eviction-interval=45s idle-timeout=3m"
                                        + " test-while-idle=true keepalive-time=2m sql.statistics.enabled=true sql.slow-threshold=800ms sql.guard.enabled=true sql.log=debug"));
        assertThat(settings.statementCacheSize())
                .as("the driver's own cache is left alone")
                .isNull();
        assertThat(settings.driverProperties()).isEqualTo(Map.of("useSSL", "false"));
        assertThat(settings.warnings())
                .satisfiesExactly(
                        line -> assertThat(line).startsWith("type is not a Druid setting"),
                        line -> assertThat(line).contains("useGlobalDataSourceStat", "no equivalent"),
                        line -> assertThat(line).startsWith("filters switches on the guard"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            HIKARI | | max-size=10 min-idle=10 connection-timeout=30s initialization-timeout=-1ms fail-fast-after=0 | 0
            TOMCAT | | max-size=100 min-idle=10 idle-timeout=1m max-lifetime=0 | 0
            DRUID | | max-size=8 min-idle=0 connection-timeout=0 | 0
            DBCP2 | | max-size=8 max-idle=8 idle-timeout=0 | 0
            C3P0 | | max-size=15 min-idle=3 initial-size=3 acquire-increment=3 | 0
            HIKARI | MAXIMUM_POOL_SIZE=5 minimum-idle=-1 initialization-fail-timeout=5000 | min-idle=5 initialization-timeout=5s | 0
            HIKARI | maxLifetime=1000 keepaliveTime=100 leakDetectionThreshold=5 | max-lifetime=30m keepalive-time=0 leak.suspect-timeout=0 | 3
            HIKARI | minimumIdle=2 idleTimeout=500 | idle-timeout=10m | 1
            HIKARI | minimumIdle=2 idleTimeout=60000 maxLifetime=60000 | idle-timeout=0 | 1
            HIKARI | minimumIdle=20 idleTimeout=60000 | min-idle=10 | 2
            HIKARI | data-source-properties[a.B]=1 transactionIsolation=TRANSACTION_READ_COMMITTED | driver-properties.a.B=1 isolation=READ_COMMITTED | 0
            TOMCAT | maxWait=-1 suspectTimeout=5 defaultTransactionIsolation=-1 | connection-timeout=0 leak.suspect-timeout=5s | 0
            TOMCAT | maxActive=5 | max-size=5 min-idle=5 initial-size=5 | 0
            TOMCAT | maxActive=0 maxIdle=5 | max-size=100 max-idle=10 | 2
            TOMCAT | removeAbandonedTimeout=5 commitOnReturn=true rollbackOnReturn=true | leak.abandon-timeout=0 commit-on-return=false | 2
            TOMCAT | commitOnReturn=true defaultAutoCommit=false | commit-on-return=true | 0
            TOMCAT | removeAbandoned=true timeBetweenEvictionRunsMillis=-1 | leak.abandon-timeout=0 idle-timeout=0 | 1
            DRUID | removeAbandoned=true queryTimeout=3 connection-init-sqls[0]=select~1 | leak.abandon-timeout=5m query-timeout=3s init-sql[0]=select~1 | 0
            DRUID | filter.stat.slow-sql-millis=9 filter.wall.config.x=1 maxIdle=3 | sql.slow-threshold=9ms max-idle=8 | 2
            DBCP2 | maxTotal=-1 maxWaitMillis=0 | max-size=1000 min-idle=0 connection-timeout=1s | 2
            DBCP2 | maxTotal=4 maxIdle=-1 max-wait=2s timeBetweenEvictionRunsMillis=9000 | max-idle=4 connection-timeout=2s idle-timeout=30m | 0
            C3P0 | maxPoolSize=2 maxIdleTime=60 checkoutTimeout=60 | min-idle=2 acquire-increment=2 idle-timeout=1m connection-timeout=60ms | 1
            BONECP | partitionCount=2 maxConnectionsPerPartition=10 poolAvailabilityThreshold=20 idleMaxAge=3 | max-size=20 min-idle=0 grow-ahead-threshold=4 idle-timeout=3m | 0
            BONECP | | max-size=10 min-idle=0 fail-fast-after=30s | 0
            HIKARI | maximumPoolSize=50000 maxLifetime=-1 connectionTimeout=0x400 | max-size=10000 max-lifetime=30m connection-timeout=1024ms | 2
            HIKARI | connectionInitSql=SET~a=1;SET~b=2; | init-sql[0]=SET~a=1 init-sql[1]=SET~b=2 | 0
            TOMCAT | testOnBorrow=true | test-on-borrow=false validation-interval=3s | 0
            TOMCAT | validationQuery=SELECT~1~FROM~DUAL abandonWhenPercentageFull=150 | leak.abandon-when-percent-full=100 | 2
            TOMCAT | jdbcInterceptors=SlowQueryReport(threshold=50);com.example.Audit | sql.slow-threshold=50ms | 1
            DRUID | maxOpenPreparedStatements=20 maxPoolPreparedStatementPerConnectionSize=50 | statement-cache-size=50 | 0
            DRUID | filters=stat filter.stat.enabled=false minIdle=1 min-idle=2 | sql.statistics.enabled=true min-idle=1 | 1
            DBCP2 | timeBetweenEvictionRunsMillis=9000 softMinEvictableIdleTimeMillis=7200000 | idle-timeout=30m | 0
            DBCP2 | connection-init-sqls[10]=select~2 connection-init-sqls[9]=select~1 | init-sql[0]=select~1 init-sql[1]=select~2 | 0
            C3P0 | maxIdleTime=60 maxIdleTimeExcessConnections=600 minPoolSize=1 | idle-timeout=1m initial-size=3 fail-fast-after=30s | 0
            """)
    void unitsSentinelsDefaultsAndCorrectionsAreEachPoolsOwn(
            ForeignPool pool, String keys, String expected, int warnings) {
        PoolSettings settings = resolve(pool, keys, null);
        assertThat(settings.describe()).containsAllEntriesOf(pairs(expected));
        assertThat(settings.warnings()).hasSize(warnings);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            max-size=3 | max-size=3 min-idle=3 max-idle=3 initial-size=3
            min-idle=50 | max-size=50 min-idle=50 max-idle=50
            max-idle=2 | max-size=40 min-idle=2
            leak.suspect-timeout=1m | leak.abandon-timeout=1m
            """)
    void ownValuesWinWithoutContradiction(String own, String expected) {
        assertThat(resolve(ForeignPool.TOMCAT, TOMCAT, own).describe()).containsAllEntriesOf(pairs(expected));
        assertThat(resolve(ForeignPool.TOMCAT, TOMCAT, null).with(pairs(own)).describe())
                .containsAllEntriesOf(pairs(expected));
    }

    @Test
    void unsettingAValueDoesNotUncoverTheInheritedOne() {
        assertThat(resolve(ForeignPool.HIKARI, "password=hush", null)
                        .with(Collections.singletonMap("password", null))
                        .password())
                .isNull();
    }

    @Test
    void unreadableValuesAreReportedTogetherUnderTheirOwnKeys() {
        assertThatThrownBy(() -> ForeignPool.DRUID.translate("x.", pairs("maxActive=many maxWait=soon url=a URL=b")))
                .hasMessageContainingAll("x.maxActive", "x.maxWait", "two values");
    }

    @Test
    void passwordThatCannotBeDecryptedIsNamedButNotShown() {
        Inherited druid =
                ForeignPool.DRUID.translate("", pairs("filters=config connectionProperties=config.decrypt=true"));
        assertThatThrownBy(() -> druid.orElse(Map.of("password", "hush")))
                .hasMessageContaining("config.decrypt.key")
                .hasMessageNotContaining("hush");
    }

    @Test
    void urlFromBootWinsOverHikarisJndiName() {
        assertThat(ForeignPool.HIKARI
                        .translate("", pairs("dataSourceJNDI=other"))
                        .orElse(Map.of("url", "u"))
                        .values())
                .containsOnlyKeys("url");
    }

    @Test
    void driverGetsAPropertyThatIsNoTextAsItIs() throws Exception {
        PrivateKey key = KeyPairGenerator.getInstance("EC").generateKeyPair().getPrivate();
        List<Object> received = new CopyOnWriteArrayList<>();
        Driver driver = new PrefixDriver("jdbc:keyed:") {
            @Override
            public Connection connect(String url, Properties info) throws SQLException {
                if (!acceptsURL(url)) {
                    return null;
                }
                received.add(info.get("privateKey"));
                return DriverManager.getConnection("jdbc:h2:mem:");
            }
        };
        Properties keys = new Properties();
        keys.putAll(Map.of("jdbcUrl", "jdbc:keyed:", "maximumPoolSize", 1, "dataSource.privateKey", key));
        DriverManager.registerDriver(driver);
        try (PulseDataSource pool = new PulseDataSource(keys)) {
            pool.getConnection().close();

            assertThat(received)
                    .isNotEmpty()
                    .allSatisfy(each -> assertThat(each).isSameAs(key));
            assertThat(pool.settings().toString()).doesNotContain(key.toString());
        } finally {
            DriverManager.deregisterDriver(driver);
        }
    }
}
