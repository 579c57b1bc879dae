package dev.pulsepool.dropin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.dropin.Difference.Seen;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The same keys go to the real former pool and to this one, and have the same effects. */
@Isolated("It has dozens of pools open at a time")
class SameEffectsTest {

    /** Keys that bear on each other, and values that a pool reads in a way of its own. */
    private static final String CASES = """
            HIKARI
            HIKARI.file
            HIKARI maximumPoolSize=3 minimumIdle=9 connectionTimeout=300 initializationFailTimeout=0
            HIKARI.file autoCommit=no readOnly=yes transactionIsolation=4096 connectionTimeout=300ms dataSource.a=1
            HIKARI autoCommit=no connectionInitSql=BEGIN~NOT~ATOMIC~SET~@a=1;~SET~@b=2;~END
            HIKARI initializationFailTimeout=-1 dataSourceProperties.a=x=y
            HIKARI initializationFailTimeout=8000
            HIKARI.file dataSourceJNDI=unused
            TOMCAT
            TOMCAT defaultAutoCommit=false rollbackOnReturn=true commitOnReturn=true
            TOMCAT defaultAutoCommit=false commitOnReturn=true maxActive=3 maxWait=300 testOnBorrow=true
            TOMCAT testOnBorrow=true validationInterval=0 validationQuery=SELECT~1 ignoreExceptionOnPreLoad=true
            TOMCAT initialSize=1 minIdle=6 timeBetweenEvictionRunsMillis=200
            TOMCAT removeAbandoned=true removeAbandonedTimeout=1 timeBetweenEvictionRunsMillis=200 minEvictableIdleTimeMillis=300 minIdle=2
            TOMCAT removeAbandoned=true removeAbandonedTimeout=1 timeBetweenEvictionRunsMillis=200 abandonWhenPercentageFull=50
            TOMCAT removeAbandoned=true removeAbandonedTimeout=1 timeBetweenEvictionRunsMillis=-1
            TOMCAT.file connectionProperties=a:1;b~2;c=\\u0041
            TOMCAT jdbcInterceptors=ConnectionState;QueryTimeoutInterceptor(queryTimeout=7) initSQL=SET~@a=1
            DRUID
            DRUID initialSize=2 maxWait=300 maxActive=4
            DRUID failFast=true timeBetweenConnectErrorMillis=50 maxWait=60000
            DRUID initialSize=1 asyncInit=true maxWait=300 connectionInitSqls=SET~@a=1,SET~@b=2
            DRUID removeAbandoned=true removeAbandonedTimeout=1 timeBetweenEvictionRunsMillis=200 minEvictableIdleTimeMillis=300
            DRUID maxOpenPreparedStatements=20 maxPoolPreparedStatementPerConnectionSize=50 connectionProperties=a=1;druid.maxActive=3
            DRUID.file maxActive=5 druid.maxActive=3 initialSize=1 initConnectionSqls=SET~@a=1;SET~@b=2
            DRUID.file initialSize=1 init=true druid.maxWait=soon
            DBCP2
            DBCP2 maxIdle=1
            DBCP2.file rollbackOnReturn=false autoCommitOnReturn=false
            DBCP2 rollbackOnReturn=false maxTotal=2 maxWait=300ms
            DBCP2 rollbackOnReturn=false autoCommitOnReturn=false testOnBorrow=false
            DBCP2 removeAbandonedOnBorrow=true removeAbandonedTimeout=1 maxTotal=20
            DBCP2 removeAbandonedOnBorrow=true removeAbandonedTimeout=1 maxTotal=1
            DBCP2 removeAbandonedOnMaintenance=true removeAbandonedTimeout=1
            DBCP2 removeAbandonedOnMaintenance=true removeAbandonedTimeout=1 timeBetweenEvictionRunsMillis=200 softMinEvictableIdleTimeMillis=300
            DBCP2.file defaultTransactionIsolation=SOMETIMES defaultReadOnly=on maxTotal=2 maxWait=300 initialSize=1 connectionInitSqls=SET~@a=1,@b=2;SET~@c=3 disconnectionSqlCodes=08,42S02
            C3P0
            C3P0 maxPoolSize=2 checkoutTimeout=300 autoCommitOnClose=true
            C3P0 autoCommitOnClose=true forceIgnoreUnresolvedTransactions=true acquireRetryAttempts=2 acquireRetryDelay=50 testConnectionOnCheckout=true
            C3P0 unreturnedConnectionTimeout=1 overrideDefaultUser=other overrideDefaultPassword=hush
            BONECP
            BONECP partitionCount=1 maxConnectionsPerPartition=3 connectionTimeoutInMs=300 resetConnectionOnClose=true defaultAutoCommit=false
            BONECP acquireIncrement=some defaultTransactionIsolation=read~committed lazyInit=true
            """;

    private static final Map<String, String> TEXTS = Map.of(
            "(default)?Catalog", "other",
            "(default)?Schema", "other",
            ".*TransactionIsolation", "2",
            "connectionInitSql|initSQL", "SET @a = 1",
            "validationQuery|connectionTestQuery|preferredTestQuery|connectionTestStatement", "SELECT 1",
            "connectionProperties", "a=1;b=x=y;c",
            "(pool|dataSource)?Name", "named",
            "filters", "stat",
            "serviceOrder", "LIFO");

    /** Where the pools hang on an odd value, take too long to close, or would take the driver from all others. */
    private static final String NOT_SWEPT =
            "acquireRetryDelay|deregisterDriverOnClose|resetConnectionOnClose|numHelperThreads|enable|loginTimeout";

    private static List<Configuration> cases() {
        return CASES.lines().map(Configuration::of).toList();
    }

    /** The pool's keys with the types of their values. */
    private static Map<String, Class<?>> keysOf(ForeignPool pool) {
        Map<String, Class<?>> keys = new TreeMap<>();
        for (Method method : Configuration.beanOf(pool).getMethods()) {
            String name = method.getName();
            if (name.matches("set[A-Z].*") && method.getParameterCount() == 1) {
                keys.merge(
                        Character.toLowerCase(name.charAt(3)) + name.substring(4),
                        method.getParameterTypes()[0],
                        (one, other) -> one.isPrimitive() || other == Duration.class ? one : other);
            }
        }
        return keys;
    }

    private static List<String> samplesFor(String key, Class<?> type) {
        if (key.matches(NOT_SWEPT)) {
            return List.of();
        }
        if (type == boolean.class || type == Boolean.class) {
            return List.of("true", "false");
        }
        if (key.equals("partitionCount")) {
            // On a busy machine, BoneCP has stopped short of its size when it had many partitions to grow.
            return List.of("-1", "0", "2");
        }
        if (Set.of(int.class, Integer.class, long.class, Duration.class).contains(type)) {
            boolean time = key.matches(
                    "(?i).*(time|wait|interval|age|millis|period|delay|duration|threshold|evictable|maxConn$).*");
            return key.endsWith("Isolation") ? List.of("2", "4096") : List.of("-1", "0", time ? "40000" : "12");
        }
        return TEXTS.keySet().stream()
                .filter(pattern -> type == String.class && key.matches("(?i)" + pattern))
                .map(TEXTS::get)
                .toList();
    }

    private static List<Configuration> oneKeyEach(ForeignPool pool) {
        List<Configuration> all = new ArrayList<>();
        keysOf(pool)
                .forEach((key, type) -> samplesFor(key, type)
                        .forEach(value -> all.add(new Configuration(
                                pool, Configuration.of(pool.name()).underBoot(), Map.of(key, value)))));
        return all;
    }

    private static void assertOnlyAllowed(List<Seen> differences) {
        assertThat(differences.stream()
                        .filter(seen -> !Comparison.isAllowed(seen))
                        .map(Seen::toString)
                        .collect(Collectors.joining("\n")))
                .isEmpty();
    }

    /** Generated keys can be nonsense to the former pool, and nobody comes from those. Most must work, though. */
    private static void assertOnlyAllowedWhereTheyWorked(List<Configuration> all, List<Seen> differences) {
        Map<Boolean, List<Seen>> byWorking = differences.stream()
                .collect(Collectors.partitioningBy(seen -> !seen.aspect().equals(Comparison.NEVER_WORKED)));
        assertOnlyAllowed(byWorking.get(true));
        for (ForeignPool pool : ForeignPool.values()) {
            assertThat(byWorking.get(false).stream()
                            .filter(seen -> seen.pool() == pool)
                            .map(Seen::configuration)
                            .distinct()
                            .count())
                    .as("configurations that %s refuses", pool)
                    .isLessThan(all.stream().filter(each -> each.pool() == pool).count() * 3 / 4);
        }
    }

    @ParameterizedTest
    @EnumSource
    void everySetterOfTheRealPoolIsAKnownKey(ForeignPool pool) {
        // These two take a whole configuration.
        Set<String> noKeys = Set.of("poolProperties", "properties");
        assertThat(keysOf(pool).keySet().stream().filter(key -> !pool.knows(key) && !noKeys.contains(key)))
                .isEmpty();
    }

    @Test
    @Tag("long")
    void chosenKeysDifferOnlyAsTheManualSays() throws Exception {
        List<Seen> differences = Comparison.of(cases(), SameEffectsTest::allProbes);

        assertOnlyAllowed(differences);
        for (Difference difference : Difference.values()) {
            assertThat(differences).as("%s is still a difference", difference).anyMatch(difference::explains);
        }
    }

    @Test
    void manualListsExactlyTheAllowedDifferences() throws Exception {
        String page = Files.readString(Path.of("..", "docs", "reference", "other-pools.md"));
        String section =
                page.substring(page.indexOf("## What differs on the same keys")).split("\n## ")[0];

        assertThat(section.lines().filter(line -> line.startsWith("- ")))
                .containsExactlyElementsOf(Stream.of(Difference.values())
                        .map(each -> "- " + each.text)
                        .toList());
    }

    @Test
    @Tag("long")
    void eachKeyAloneDiffersOnlyAsTheManualSays() throws Exception {
        List<Configuration> all = Stream.of(ForeignPool.values())
                .flatMap(pool -> oneKeyEach(pool).stream())
                .toList();

        assertThat(all).hasSizeGreaterThan(500);
        assertOnlyAllowedWhereTheyWorked(all, Comparison.of(all, SameEffectsTest::probesForOneKey));
    }

    private static Set<Probe> allProbes(Configuration configuration) {
        Set<Probe> probes = EnumSet.allOf(Probe.class);
        if (Set.of(ForeignPool.C3P0, ForeignPool.BONECP).contains(configuration.pool())) {
            // Where a pool grows by several at once, chance decides how many connections it ends up with.
            probes.remove(Probe.REST);
        }
        if (configuration.has("removeAbandonedTimeout", "1") || configuration.has("unreturnedConnectionTimeout", "1")) {
            // The connections would be taken back while the probe gathers them.
            probes.remove(Probe.EXHAUSTION);
        }
        return probes;
    }

    private static Set<Probe> probesForOneKey(Configuration configuration) {
        String key = configuration.keys().keySet().iterator().next();
        Set<Probe> probes = EnumSet.of(Probe.USE);
        if (key.matches(
                "(?i)(max|min)(imum)?(active|total|idle|PoolSize|Connections.*|Wait|WaitMillis)|partitionCount|(checkout|connection)Timeout.*")) {
            probes.add(Probe.EXHAUSTION);
        }
        if (key.matches("(?i).*(init[^S]|initialS|fail|PreLoad|Retry).*")) {
            probes.add(Probe.WRONG_PASSWORD);
        }
        return probes;
    }

    @Test
    @Tag("long")
    void seededCombinationsDifferOnlyAsTheManualSays() throws Exception {
        Random random = new Random(Long.getLong("dropin.seed", 1));
        List<Configuration> all = new ArrayList<>();
        for (ForeignPool pool : ForeignPool.values()) {
            List<Configuration> singles = oneKeyEach(pool);
            for (int i = 0; i < 30; i++) {
                Map<String, String> keys = new LinkedHashMap<>();
                random.ints(6, 0, singles.size())
                        .forEach(index -> keys.putAll(singles.get(index).keys()));
                all.add(new Configuration(pool, singles.get(0).underBoot(), keys));
            }
        }

        assertOnlyAllowedWhereTheyWorked(all, Comparison.of(all, each -> EnumSet.of(Probe.USE, Probe.EXHAUSTION)));
    }
}
