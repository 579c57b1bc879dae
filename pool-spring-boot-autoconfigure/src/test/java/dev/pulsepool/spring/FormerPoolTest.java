package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;

class FormerPoolTest extends StarterTest {

    private final ApplicationContextRunner existing =
            application(JDBC).withPropertyValues("spring.datasource.url=" + database.url());

    @Test
    void aDruidConfigurationKeepsItsMeaning() {
        under(
                        "druid",
                        application(JDBC),
                        "url=" + database.url(),
                        "type=mysql",
                        "maxActive=30",
                        "minIdle=6",
                        "initialSize=6",
                        "maxWait=2500",
                        "keepAlive=true",
                        "testWhileIdle=true",
                        "testOnBorrow=false",
                        "validationQuery=SELECT 1 FROM DUAL",
                        "timeBetweenEvictionRunsMillis=45000",
                        "minEvictableIdleTimeMillis=180000",
                        "poolPreparedStatements=false",
                        "maxPoolPreparedStatementPerConnectionSize=-1",
                        "filters=stat,wall,log4j",
                        "useGlobalDataSourceStat=true",
                        "connectionProperties=druid.stat.mergeSql=true;druid.stat.slowSqlMillis=800")
                .run(context -> {
                    assertSettings(
                            context,
                            "max-size=30",
                            "min-idle=6",
                            "initial-size=6",
                            "connection-timeout=2500ms",
                            "eviction-interval=45s",
                            "idle-timeout=3m",
                            "test-while-idle=true",
                            "sql.statistics.enabled=true",
                            "sql.slow-threshold=800ms",
                            "sql.guard.enabled=true",
                            "sql.log=debug");
                    assertThat(pool(context).getKeepaliveTime()).isPositive();
                    assertThat(pool(context).getDriverProperties()).isEmpty();
                    assertThat(pool(context).findings())
                            .satisfiesExactlyInAnyOrder(
                                    line -> assertThat(line)
                                            .contains("spring.datasource.druid.type", "not a Druid setting"),
                                    line -> assertThat(line).contains("useGlobalDataSourceStat", "no equivalent"),
                                    line -> assertThat(line).contains("filters switches on the guard"));
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"tomcat", "tomcat.poolProperties"})
    void aTomcatConfigurationKeepsItsMeaning(String prefix) {
        under(
                        prefix,
                        existing,
                        "initial-size=4",
                        "max-active=40",
                        "max-total=60",
                        "max-idle=15",
                        "max-wait=1500",
                        "maxWaitMillis=3000",
                        "min-evictable-idle-time-millis=90000",
                        "time-between-eviction-runs-millis=15000",
                        "removeAbandoned=true",
                        "removeAbandonedTimeout=20",
                        "test-while-idle=true",
                        "validation-query=select 1 from dual")
                .run(context -> {
                    assertSettings(
                            context,
                            "max-size=40",
                            "initial-size=4",
                            "max-idle=15",
                            "connection-timeout=1500ms",
                            "idle-timeout=90s",
                            "eviction-interval=15s",
                            "leak.abandon-timeout=20s",
                            "test-while-idle=true",
                            "validation-query=select 1 from dual");
                    assertThat(pool(context).findings())
                            .satisfiesExactlyInAnyOrder(
                                    line -> assertThat(line).contains("max-total", "DBCP2"),
                                    line -> assertThat(line).contains("maxWaitMillis", "DBCP2"));
                });
    }

    @Test
    void withoutPoolUrlTheFormerDefaultsStayAndTheDatabaseMayBeAway() {
        database.refuseConnects();
        existing.run(context -> {
            assertSettings(context, "max-size=10", "connection-timeout=30s", "fail-fast-after=0");
            assertThat(pool(context).findings()).isEmpty();
        });
        under("dbcp2", existing, "test-on-return=true").run(context -> assertSettings(context, "max-size=8"));
    }

    @Test
    void withPoolUrlTheDefaultsAreOursAndPoolKeysWin() {
        under("hikari", pooled(), "maximum-pool-size=20", "max-lifetime=600000", "pool-name=shop")
                .withPropertyValues("pool.max-size=4")
                .run(context -> assertSettings(
                        context,
                        "max-size=4",
                        "max-lifetime=10m",
                        "name=shop",
                        "connection-timeout=10s",
                        "fail-fast-after=10s",
                        "initialization-timeout=0"));
    }

    @Test
    void aValueIsCorrectedAsItsOwnPoolWouldWithAWarning() {
        under("hikari", existing, "max-lifetime=1000").run(context -> {
            assertSettings(context, "max-lifetime=30m");
            assertThat(pool(context).findings())
                    .singleElement()
                    .asString()
                    .contains("spring.datasource.hikari.max-lifetime");
        });
    }

    @Test
    void ofSeveralPrefixesOnlyTheOneThatWasInEffectIsTranslated() {
        ApplicationContextRunner two =
                under("tomcat", under("hikari", existing, "maximum-pool-size=3"), "max-active=40");
        two.run(context -> {
            assertSettings(context, "max-size=3");
            assertThat(pool(context).findings())
                    .singleElement()
                    .asString()
                    .startsWith("spring.datasource.tomcat.* has no effect");
        });
        under("druid", two, "max-active=5").run(context -> assertSettings(context, "max-size=5"));
    }

    @Test
    void aDifferentUrlUnderAnyPrefixStopsTheStart() {
        under("hikari", existing, "jdbc-url=jdbc:h2:mem:other")
                .run(context -> assertThat(context)
                        .getFailure()
                        .hasMessageContainingAll("spring.datasource.url", "spring.datasource.hikari.jdbc-url"));
        under("tomcat", under("hikari", pooled(), "minimum-idle=1"), "url=jdbc:h2:mem:other")
                .run(context -> assertThat(context).getFailure().hasMessageContaining("spring.datasource.tomcat.url"));
    }

    @Test
    void connectionDetailsWinOverTheFormerPoolsLogin() {
        database.acceptOnly("test", "secret");
        under(
                        "hikari",
                        withConnectionDetails(application(JDBC), database.url()),
                        "jdbc-url=jdbc:h2:mem:production",
                        "username=admin",
                        "driver-class-name=org.h2.Driver")
                .run(context -> context.getBean(JdbcTemplate.class).update("INSERT 1"));
        assertThat(database.committed()).contains("INSERT 1");
    }

    @Test
    void aStrongerSourceReplacesAValueOrAWholeList() {
        under(
                        "dbcp2",
                        existing,
                        "maxTotal=3",
                        "connection-init-sqls[0]=SET a=1, b=2",
                        "connection-init-sqls[1]=SET c=3")
                .withInitializer(variables(Map.of(
                        "SPRING_DATASOURCE_DBCP2_MAX_TOTAL",
                        "12",
                        "SPRING_DATASOURCE_DBCP2_CONNECTIONINITSQLS_0",
                        "SET d=4")))
                .run(context -> {
                    assertSettings(context, "max-size=12");
                    assertThat(pool(context).getInitSql()).containsExactly("SET d=4");
                });
    }

    @Test
    void oneStringForAListAndTwoSpellingsAreReadAsBootDoes() {
        for (String pool : new String[] {"dbcp2", "druid"}) {
            under(pool, existing, "connection-init-sqls=SET a=1,SET b=2", "minIdle=1", "min-idle=2")
                    .run(context -> {
                        assertSettings(context, "min-idle=2");
                        assertThat(pool(context).getInitSql()).containsExactly("SET a=1", "SET b=2");
                    });
        }
    }

    @Test
    void keysThatNeverHadAnEffectAreFindings() {
        existing.withPropertyValues("spring.datasource.maximum-pool-size=50")
                .withInitializer(variables(Map.of("POOL_PORT", "80")))
                .run(context -> {
                    assertSettings(context, "max-size=10");
                    assertThat(pool(context).findings())
                            .satisfiesExactlyInAnyOrder(
                                    line -> assertThat(line)
                                            .contains("spring.datasource.maximum-pool-size", "move it under"),
                                    line -> assertThat(line).contains("POOL_PORT"));
                });
    }

    private static ApplicationContextRunner under(
            String prefix, ApplicationContextRunner application, String... pairs) {
        return application.withPropertyValues(Stream.of(pairs)
                .map(pair -> "spring.datasource." + prefix + "." + pair)
                .toArray(String[]::new));
    }

    private static void assertSettings(ApplicationContext context, String... pairs) {
        assertThat(pool(context).settings().entrySet()).map(Object::toString).contains(pairs);
    }
}
