package dev.pulsepool.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.ReplicaSettings;
import dev.pulsepool.settings.Secrets;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.settings.file.PropertiesInput;
import dev.pulsepool.settings.foreign.ForeignKeys;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Keys, values, files, other pools' settings and URLs. */
@Tag("long")
class SettingsFuzzTest {
    private static final List<Setting> SETTINGS = List.of(Setting.values());
    private static final List<String> NUMBERS = List.of(
            "0",
            "1",
            "2",
            "7",
            "-1",
            "-7",
            "250",
            "10000",
            "10001",
            "60000",
            "2147483647",
            "-2147483648",
            "2147483648",
            "9223372036854775807",
            "-9223372036854775808",
            "99999999999999999999",
            "0x10",
            "1.5",
            "\u0667");
    private static final List<String> TIMES = List.of(
            "1ms",
            "5s",
            "30m",
            "25d",
            "366d",
            "PT0.0001S",
            "PT9223372036854775807S",
            "-PT9223372036854775807S",
            "9223372036854775807s");
    private static final List<String> WORDS = List.of(
            "true",
            "false",
            "yes",
            "",
            " ",
            "off",
            "auto",
            "block",
            "all",
            "READ_COMMITTED",
            "stat,wall",
            "08,HY000",
            "a=1;b=2",
            "SELECT 1",
            "SELECT 'a",
            "config.decrypt=true",
            "SlowQueryReport(threshold=5);StatementCache(max=x",
            "druid.stat.slowSqlMillis=x");
    private static final List<String> PIECES = List.of(
            ".", "-", "_", "[", "]", "[0]", "0", "9", "=", ":", ";", ",", " ", "\t", "\n", "\r", "\\", "\\u", "#", "!",
            "${", "}", "(", ")", "'", "\u00a0", "\ufeff", "\u00e9", "\u20ac");

    /** Each is what stands first, a bar, and what repeats. */
    private static final List<String> FLOODS = List.of(
            "|a.",
            "|.",
            "|[",
            "hikari.|a.",
            "replicas.a.|a.",
            "url=jdbc|:a",
            "url=jdbc:mysql://|(",
            "url=x|;password={",
            "url=x|; ",
            "url=x?|&pwd=",
            "url=|${",
            "url=|\\u0041",
            "url=a| ",
            "url=|\\\\\\\n",
            "|url=${a}\n",
            "init-sql=|/*",
            "init-sql=|a;",
            "max-lifetime=|9",
            "session.variables.|a.",
            "spring.datasource.dbcp2.connectionInitSqls=a| \\t",
            "|driver-properties.N=1\n",
            "|replicas.a.init-sql[N]=1\n",
            "|hikari.dataSource.N=1\n",
            "|spring.datasource.dbcp2.connectionInitSqls[N]=1\n",
            "|application.feature.N=1\n");

    @Test
    void everyPropertyHolds() {
        Fuzz.run(SettingsFuzzTest.class);
    }

    private static String value(Round round) {
        String value = round.pick(round.oneIn(2) ? NUMBERS : round.oneIn(4) ? TIMES : WORDS);
        return round.oneIn(8) ? round.damage(value, PIECES) : value;
    }

    private static String keyOf(Setting setting, Round round) {
        String key = round.anyCase(setting.key().replace("-", round.pick("-", "_", "")));
        return key + (setting == Setting.REPLICAS ? ".a.url" : setting.type() == SettingType.MAP ? ".a" : "");
    }

    /** The settings, or null if they were refused. Neither outcome may show a secret, or break a line of the log. */
    private static PoolSettings resolved(Supplier<SettingValues> input, List<String> keys) {
        PoolSettings settings;
        try {
            settings = input.get().resolve();
        } catch (PoolConfigurationException refused) {
            assertThat(refused.problems()).isNotEmpty().allSatisfy(problem -> {
                assertThat(problem).doesNotContain(Url.SECRET, "\n", "\r").hasSizeLessThan(2000);
                assertThat(keys.isEmpty()
                                || keys.stream().map(SettingsFuzzTest::bare).anyMatch(bare(problem)::contains))
                        .as("names a key: %s", problem)
                        .isTrue();
            });
            return null;
        }
        assertThat(settings + " " + settings.describe() + settings.warnings() + settings.equivalents())
                .doesNotContain(Url.SECRET);
        for (Setting setting : SETTINGS) {
            Object value = settings.get(setting);
            assertThat(value == null || value instanceof Map || setting.accepts(value))
                    .as("%s in range", setting)
                    .isTrue();
        }
        assertThat(settings.minIdle()).isLessThanOrEqualTo(settings.maxSize());
        // What has passed for a replica must also resolve for it.
        ReplicaSettings.of(settings);
        return settings;
    }

    private static String bare(String text) {
        return text.replaceAll("[-_.]", "").toLowerCase(Locale.ROOT);
    }

    @Property(rounds = 500)
    static void valuesAreRefusedByKeyOrReadBackAsThemselves(Round round) {
        Map<String, String> given = new LinkedHashMap<>(Map.of("password", Url.SECRET));
        given.put("url", Url.of(round).text());
        String prefix = round.oneIn(4) ? "replicas.b." : "";
        given.put(prefix + "url", Url.of(round).text());
        do {
            Setting setting = round.pick(SETTINGS);
            boolean url = round.oneIn(10) && !setting.type().isList() && setting.type() != SettingType.CHOICE;
            given.put(
                    (round.oneIn(2) ? prefix : "") + keyOf(setting, round),
                    url ? Url.of(round).text() : value(round));
        } while (round.oneIn(2));

        PoolSettings settings = resolved(() -> valuesOf(round.given(given)), List.copyOf(given.keySet()));

        if (settings != null) {
            Map<String, String> shown = new LinkedHashMap<>(settings.describe());
            shown.values().removeIf(value -> value.contains(Secrets.MASK));
            shown.keySet().removeIf(key -> key.startsWith("replicas."));
            assertThat(valuesOf(shown).resolve().describe()).containsAllEntriesOf(shown);
            assertThat(settings.with(Map.of()).describe()).isEqualTo(settings.describe());
        }
    }

    private static SettingValues valuesOf(Map<String, String> given) {
        SettingValues values = new SettingValues();
        given.forEach(values::put);
        return values;
    }

    @Property(rounds = 1000)
    static void durationMeansItsCountOfItsUnit(Round round) {
        Map<String, Long> millis =
                Map.of("", 1L, "ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);
        String unit = round.pick("", "ms", "s", "m", "h", "d");
        int count = round.below(1 << round.below(31)) * (round.oneIn(4) ? -1 : 1);
        Duration meant = Duration.ofMillis(count * millis.get(unit));
        Setting setting = Setting.MAX_LIFETIME;

        assertThat(setting.convert(round.given(count + round.pick("", " ") + round.anyCase(unit))))
                .isEqualTo(meant);
        assertThat(setting.convert(round.given(meant.toString()))).isEqualTo(meant);
        Object read = setting.convert(round.given(round.damage(round.pick(TIMES), PIECES)));
        assertThat(read == null ? null : setting.convert(setting.format(read))).isEqualTo(read);
    }

    @Property(rounds = 750)
    static void anotherPoolsKeysAreTranslatedOrRefusedByKey(Round round) {
        ForeignPool pool = round.inTurn(List.of(ForeignPool.values()));
        Map<String, String> given = new LinkedHashMap<>();
        do {
            String key = round.pick(ForeignKeys.of(pool));
            String below = key.matches("(?i).*(properties|source)..") ? ".password" : ".a";
            key = key.replace(".*", round.pick("", ".0", below));
            given.put(
                    key,
                    key.matches("(?i).*password")
                            ? Url.SECRET
                            : key.matches("(?i).*url") ? Url.of(round).text() : value(round));
        } while (!round.oneIn(4));
        boolean file = round.oneIn(2);
        round.given(pool + (file ? " file " : " ") + given);

        // A problem may name the key of this pool that one of those has become.
        List<String> keys = Stream.concat(
                        given.keySet().stream(), SETTINGS.stream().map(Setting::key))
                .toList();
        resolved(
                () -> new SettingValues()
                        .put("internal.inherited", file ? pool.translateFile("", given) : pool.translate("", given)),
                keys);
    }

    @Property(rounds = 250)
    static void fileIsReadAsItWasStored(Round round) throws IOException {
        String password = Url.SECRET + round.some(6, PIECES).replace("${", "$") + Url.SECRET;
        String name = "a" + round.some(3, List.of(".", "=", ":", " ", "\\", "#", "\u00e9")) + "a";
        Properties properties = new Properties();
        properties.putAll(Map.of("password", password, "driver-properties." + name, "b", "max-size", "7"));
        StringWriter stored = new StringWriter();
        properties.store(stored, null);
        String text = round.pick("", "\ufeff")
                + stored.toString().replaceFirst("#.*\\R", "").replace("\n", round.pick("\n", "\r\n", "\r", " \n\n"));
        Charset encoding = Charset.forName(round.pick("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"));
        round.given(encoding + " " + text);

        PoolSettings settings = load(text.getBytes(encoding)).resolve();

        assertThat(settings.password()).isEqualTo(password);
        assertThat(settings.driverProperties()).isEqualTo(Map.of(name, "b"));
        assertThat(settings.maxSize()).isEqualTo(7);
    }

    @Property(rounds = 350)
    static void damagedFileIsReadOrRefused(Round round) {
        String prefix = round.pick("", "pool.", "pool.replicas.a.", "spring.datasource.", "hibernate.connection.");
        ForeignPool pool = round.pick(List.of(ForeignPool.values()));
        String lines = Stream.generate(() -> round.oneIn(2)
                        ? prefix + keyOf(round.pick(SETTINGS), round)
                        : round.pick("", pool.prefix() + ".", "spring.datasource." + pool.prefix() + ".")
                                + round.pick(ForeignKeys.of(pool)))
                .limit(1 + round.below(3))
                .map(key -> key + "=" + value(round) + "\n")
                .collect(Collectors.joining());
        // The secret's line stays whole: a password that has lost its key cannot be known for one.
        String text = prefix + "password=" + Url.SECRET + round.some(3, PIECES) + "\n" + round.damage(lines, PIECES);
        byte[] bytes = round.given(text)
                .getBytes(round.pick(
                        List.of(StandardCharsets.UTF_8, StandardCharsets.ISO_8859_1, StandardCharsets.UTF_16)));

        resolved(() -> load(bytes), List.of());
    }

    private static SettingValues load(byte[] bytes) {
        try {
            Path file = Files.write(Files.createTempFile("fuzz", ".properties"), bytes);
            try {
                return PropertiesInput.load(file, new SettingValues());
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Property(rounds = 500)
    static void initSqlIsSplitIntoItsStatements(Round round) {
        Syntax syntax = round.pick(List.of(Syntax.MYSQL, Syntax.STANDARD));
        List<String> statements = new Script(round, syntax).wildStatements();

        PoolSettings settings = new SettingValues()
                .put("dialect", syntax.mysql() ? "mysql" : "postgresql")
                .put("init-sql", round.given(String.join(round.pick(";", ";;", "; /* ; */ ;"), statements)))
                .resolve();

        assertThat(settings.initSql())
                .isEqualTo(statements.stream().map(String::strip).toList());
    }

    @Property(rounds = 1500)
    static void urlShowsItsHostsAndNeverItsPassword(Round round) {
        Url url = round.given(Url.of(round));

        String masked = Secrets.maskUrl(url.text());

        assertThat(masked)
                .doesNotContain(Url.SECRET)
                .startsWith(url.text().substring(0, 12))
                .containsPattern("db|::1|10\\.0");
        assertThat(Secrets.maskUrl(masked)).isEqualTo(masked);
        JdbcUrl read = new JdbcUrl(url.text(), Map.of());
        assertThat(read.hostCount()).isEqualTo(url.hosts());
        assertThat(read.dialect().equals("generic")).isEqualTo(!url.text().matches(".*:(mysql|mariadb|postgresql):.*"));
        readInEveryWay(round.given(round.damage(url.text(), Url.PIECES)));
    }

    private static void readInEveryWay(String text) {
        JdbcUrl url = new JdbcUrl(text, Map.of());
        assertThat(url.hostCount()).isPositive();
        assertThat(url.hostCount() > 1 && !url.hasSeveralHosts()).isFalse();
        assertThat(url.address().isEmpty()).isEqualTo(text.isEmpty());
        assertThat(url.value("password") != null && !url.sets("password")).isFalse();
        assertThat(JdbcUrl.change(text, "password", value -> value)).isEqualTo(text);
        assertThat(Secrets.maskUrl(text))
                .satisfiesAnyOf(
                        masked -> assertThat(masked).isEqualTo(text),
                        masked -> assertThat(masked).contains(Secrets.MASK));
    }

    @Property(rounds = 25)
    static void workGrowsInProportionToTheFile(Round round) {
        String[] flood = round.inTurn(FLOODS).split("\\|", -1);
        // Later turns vary what repeats.
        String piece = flood[1] + (round.isFirstTurn(FLOODS) ? "" : round.some(2, PIECES));
        StringBuilder text = new StringBuilder(flood[0]);
        for (int number = 0; text.length() < Fuzz.HUGE; number++) {
            text.append(piece.replace("N", Integer.toString(number)));
        }
        byte[] bytes = round.given(text + "b").getBytes(StandardCharsets.UTF_8);

        PoolSettings settings = resolved(() -> load(bytes), List.of());

        if (settings != null && settings.url() != null) {
            readInEveryWay(settings.url());
        }
    }
}
