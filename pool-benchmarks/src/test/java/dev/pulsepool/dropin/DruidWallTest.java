package dev.pulsepool.dropin;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import com.alibaba.druid.wall.WallConfig;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** The same keys on Druid's wall and on the guard. Isolated, as it sets a system property and quiets the log. */
@Isolated
class DruidWallTest {
    private static final String CONFIG = "filter.wall.config.";
    private static final Map<String, String> BEAN = Map.of("filter.wall.enabled", "true");
    private static final Map<String, String> FILTERS = Map.of("filters", "wall");
    private static final Logger ROOT = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
    private static final List<Logger> QUIET = Stream.of("dev.pulsepool", "com.alibaba.druid")
            .map(ROOT.getLoggerContext()::getLogger)
            .toList();
    private static final List<Level> LEVELS = new ArrayList<>();

    @BeforeAll
    static void quiet() {
        QUIET.forEach(logger -> {
            LEVELS.add(logger.getLevel());
            logger.setLevel(Level.OFF);
        });
    }

    @AfterAll
    static void restore() {
        QUIET.forEach(logger -> logger.setLevel(LEVELS.remove(0)));
    }

    /** Each option that Boot can bind, with a value that is not its default. */
    private static Map<String, String> options() throws ReflectiveOperationException {
        Map<String, String> options = new TreeMap<>();
        for (Method setter : WallConfig.class.getMethods()) {
            if (setter.getName().startsWith("set") && setter.getParameterTypes()[0] == boolean.class) {
                String name = setter.getName().substring(3);
                String getter = "is" + name.replace("Alay", "Alway").replace("Bitwse", "Bitwise");
                boolean byDefault = (boolean) WallConfig.class.getMethod(getter).invoke(new WallConfig());
                String key = name.replaceAll("(?<=.)(?=[A-Z])", "-").toLowerCase(Locale.ROOT);
                options.put(CONFIG + key, String.valueOf(!byDefault));
            }
        }
        pairs("deny-tables=other,secrets deny-schemas[0]=vault deny-variants=datadir deny-objects=o"
                        + " deny-functions=sleep,benchmark,load_file,pg_sleep,pg_sleep_for,pg_sleep_until"
                        + " read-only-tables=t permit-tables=t permit-schemas=vault permit-functions=f"
                        + " permit-variants=v select-limit=9 insert-values-check-size=9 dir=elsewhere"
                        + " tenant-column=c tenant-table-pattern=none")
                .forEach((key, value) -> options.put(CONFIG + key, value));
        options.put("filter.wall.throw-exception", "false");
        options.put("filter.wall.log-violation", "true");
        return options;
    }

    private static Map<String, String> pairs(String text) {
        Map<String, String> pairs = new TreeMap<>();
        Stream.of(text.split(" ")).map(pair -> pair.split("=", 2)).forEach(pair -> pairs.put(pair[0], pair[1]));
        return pairs;
    }

    private static Map<String, String> with(Map<String, String> keys, Map<String, String> more) {
        Map<String, String> all = new TreeMap<>(keys);
        all.putAll(more);
        return all;
    }

    private static List<String> findingsOn(String key, Map<String, String> keys) {
        return WallPools.translate("mysql", keys).findings().stream()
                .filter(finding -> finding.startsWith(key + " "))
                .toList();
    }

    private static boolean isLost(String key, Map<String, String> keys) {
        return findingsOn(key, keys).stream().anyMatch(finding -> finding.contains("no longer protect"));
    }

    /** The keys without the protection that the findings give up. */
    private static Map<String, String> promised(Map<String, String> keys) {
        Map<String, String> promised = new HashMap<>(keys);
        for (String key : keys.keySet()) {
            if (!isLost(key, keys)) {
                continue;
            }
            if (key.endsWith("-true-check")) {
                Stream.of("select-where", "select-having", "update-where", "delete-where")
                        .forEach(clause -> promised.put(CONFIG + clause + "-alway-true-check", "false"));
            } else {
                promised.remove(key.endsWith("permit-tables") ? CONFIG + "deny-tables" : key);
            }
        }
        return promised;
    }

    /** Returns what Druid blocks and the guard does not. */
    private static Set<String> compare(SoftAssertions softly, String dialect, Map<String, String> keys)
            throws SQLException {
        Set<String> here = WallPools.blockedHere(dialect, keys);
        Set<String> druid = WallPools.blockedByDruid(dialect, keys);
        Set<String> extra = new TreeSet<>(here);
        extra.removeAll(druid);
        softly.assertThat(extra)
                .as("blocked only here, on %s with %s", dialect, keys)
                .isEmpty();

        Map<String, String> promised = promised(keys);
        Set<String> missed = new TreeSet<>(druid);
        if (!promised.equals(keys)) {
            missed.retainAll(WallPools.blockedByDruid(dialect, promised));
        }
        missed.removeAll(here);
        softly.assertThat(missed.stream().filter(sql -> !WallProbes.DIFFERENCES.contains(sql)))
                .as("blocked only by Druid, on %s with %s", dialect, keys)
                .isEmpty();
        return missed;
    }

    @Test
    void theDefaultsDifferByExactlyTheListedStatements() throws SQLException {
        SoftAssertions softly = new SoftAssertions();
        Set<String> missed = new TreeSet<>();
        for (String dialect : List.of("mysql", "postgresql")) {
            missed.addAll(compare(softly, dialect, FILTERS));
            missed.addAll(compare(softly, dialect, BEAN));
        }
        softly.assertThat(missed).containsExactlyInAnyOrderElementsOf(WallProbes.DIFFERENCES);
        softly.assertAll();
    }

    @Test
    void aCheckOnDeletesLeavesUpdatesAlone() throws SQLException {
        assertThat(WallPools.blockedHere("mysql", with(BEAN, Map.of(CONFIG + "delete-where-none-check", "true"))))
                .contains("DELETE FROM t")
                .doesNotContain("UPDATE t SET a = 1");
    }

    @Test
    void aWallThatHidesTheDriverStillDoes() {
        assertThat(WallPools.translate("mysql", with(BEAN, Map.of(CONFIG + "wrap-allow", "false")))
                        .values())
                .containsEntry("allow-unwrap", false);
    }

    @Test
    void eachOptionMeansTheSameOnMySql() throws Exception {
        compareEachOption("mysql");
    }

    @Test
    @Tag("long")
    void eachOptionMeansTheSameOnPostgres() throws Exception {
        compareEachOption("postgresql");
    }

    private static void compareEachOption(String dialect) throws Exception {
        SoftAssertions softly = new SoftAssertions();
        for (Map.Entry<String, String> option : options().entrySet()) {
            Map<String, String> keys = with(BEAN, Map.ofEntries(option));
            compare(softly, dialect, keys);
            softly.assertThat(findingsOn(option.getKey(), keys)).noneMatch(line -> line.contains("no such option"));
        }
        softly.assertAll();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "filters=wall filter.wall.enabled=false",
                "filters=wall filter.wall.enabled=true",
                "filters=wall filter.wall.config.delete-allow=false filter.wall.throw-exception=false",
                "filters=wall connection-properties=druid.wall.deleteAllow=false",
                "filter.wall.config.delete-allow=false",
                "filter.wall.enabled=sure filter.wall.config.delete-allow=off filter.wall.config.unknown=1",
                "filter.wall.enabled=true filter.wall.config.deny-tables=SECRETS,vault.k filter.wall.db-type=mysql",
                "filter.wall.enabled=true filter.wall.config.deny-tables=secrets filter.wall.config.table-check=false",
                "filter.wall.enabled=true filter.wall.config.deny-tables=secrets filter.wall.config.permit-tables=t",
                "filter.wall.enabled=true connection-properties=druid.wall.throwException=false",
                "filter.wall.enabled=true connection-properties=druid.wall.deleteAllow=no;druid.wall.dropTableAllow=false",
                "filter.wall.enabled=true filter.wall.config.delete-where-none-check=false connection-properties="
                        + "druid.wall.deleteWhereNoneCheck=true;druid.wall.multiStatementAllow=true"
            })
    void anOptionCountsWhereItReachedDruid(String keys) throws SQLException {
        SoftAssertions softly = new SoftAssertions();
        compare(softly, "mysql", pairs(keys));
        softly.assertAll();
    }

    @Test
    void systemPropertiesReachEitherWall() throws SQLException {
        SoftAssertions softly = new SoftAssertions();
        System.setProperty("druid.wall.updateWhereNoneCheck", "true");
        try {
            compare(softly, "mysql", FILTERS);
            compare(softly, "mysql", BEAN);
            softly.assertThat(WallPools.blockedHere("mysql", FILTERS)).contains("UPDATE t SET a = 1");
        } finally {
            System.clearProperty("druid.wall.updateWhereNoneCheck");
        }
        softly.assertAll();
    }

    @Test
    void seededCombinationsMeanTheSame() throws Exception {
        SoftAssertions softly = new SoftAssertions();
        List<Map.Entry<String, String>> options = new ArrayList<>(options().entrySet());
        Random random = new Random(7);
        for (int round = 0; round < Integer.getInteger("wall.combinations", 30); round++) {
            Collections.shuffle(options, random);
            Map<String, String> keys = new TreeMap<>(BEAN);
            options.subList(0, 2 + random.nextInt(14)).forEach(each -> keys.put(each.getKey(), each.getValue()));
            compare(softly, round % 3 == 0 ? "postgresql" : "mysql", keys);
        }
        softly.assertAll();
    }

    @Test
    void theManualListsExactlyTheDifferences() throws Exception {
        Set<String> lost = new TreeSet<>();
        options().forEach((key, value) -> {
            for (String each : value.matches("true|false") ? List.of("true", "false") : List.of(value)) {
                Map<String, String> keys =
                        with(with(BEAN, Map.of(CONFIG + "deny-tables", "secrets")), Map.of(key, each));
                if (isLost(key, keys) && !key.matches(".*-(alay|bitwse)-.*")) {
                    lost.add(key.substring(CONFIG.length()));
                }
            }
        });

        assertThat(quotedUnder("### Statements that now pass")).containsExactlyElementsOf(WallProbes.DIFFERENCES);
        assertThat(quotedUnder("### Options that no longer protect")).containsExactlyInAnyOrderElementsOf(lost);
    }

    /** The code in the first column of the table under the heading. */
    private static List<String> quotedUnder(String heading) throws IOException {
        return Files.readAllLines(Path.of("../docs/reference/other-pools.md")).stream()
                .dropWhile(line -> !line.equals(heading))
                .skip(1)
                .takeWhile(line -> !line.startsWith("#"))
                .filter(line -> line.startsWith("| `"))
                .flatMap(line -> Pattern.compile("`([^`]+)`")
                        .matcher(line.split("\\|")[1])
                        .results())
                .map(match -> match.group(1))
                .toList();
    }
}
