package dev.pulsepool.settings.file;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Echo;
import dev.pulsepool.settings.Findings;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.settings.UnknownKeys;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Works out whose keys a set of properties holds, and which of them are meant for the pool. */
public final class PropertiesInput {
    private static final String OWN = "pool.";
    private static final String SPRING = "spring.datasource.";
    private static final List<String> PARENTS = List.of(SPRING, "hibernate.", "");
    private static final List<Setting> SPRING_KEYS =
            List.of(Setting.URL, Setting.USERNAME, Setting.PASSWORD, Setting.DRIVER_CLASS_NAME);

    private final List<Entry> entries;
    private final Map<String, Object> own = new LinkedHashMap<>();
    private final List<String> findings = new ArrayList<>();
    private final List<String> problems = new ArrayList<>();

    private PropertiesInput(List<Entry> entries) {
        this.entries = entries;
    }

    /** Puts the settings of a .properties file into the values, and returns those. */
    public static SettingValues load(Path file, SettingValues values) {
        return new PropertiesInput(PropertiesFile.read(file)).into(values);
    }

    /** Puts the settings among the properties into the values, and returns those. */
    public static SettingValues read(Properties properties, SettingValues values) {
        List<Entry> entries = new ArrayList<>();
        // Properties.load leaves a byte-order mark on the first key, as one character or as three.
        SettingValues.entriesOf(properties)
                .forEach((key, value) ->
                        entries.add(new Entry(key.replaceFirst("^(\\x{FEFF}|\\xEF\\xBB\\xBF)", ""), value)));
        return new PropertiesInput(entries).into(values);
    }

    private SettingValues into(SettingValues values) {
        boolean prefixed = entries.stream()
                .anyMatch(entry -> startsWith(entry, SPRING)
                        || foreignPrefix(entry) != null
                        || Setting.URL.key().equals(HibernateKeys.translate(entry.key()))
                        || (startsWith(entry, OWN)
                                && UnknownKeys.nearest(OWN + entry.key().substring(OWN.length())) != null));
        Inherited inherited = prefixed ? readPrefixed() : readBare();
        if (!problems.isEmpty()) {
            throw new PoolConfigurationException(problems);
        }
        own.forEach(values::put);
        if (!inherited.equals(Inherited.NONE)) {
            values.put(Inherited.KEY, inherited);
        }
        return values.put(Findings.KEY, new Findings(findings));
    }

    private static boolean startsWith(Entry entry, String prefix) {
        return entry.key().regionMatches(true, 0, prefix, 0, prefix.length());
    }

    private Object use(Entry entry) {
        problems.addAll(entry.errors());
        findings.addAll(entry.doubts());
        return entry.value();
    }

    private record Prefix(ForeignPool pool, String text) {}

    private static @Nullable Prefix foreignPrefix(Entry entry) {
        for (String parent : PARENTS) {
            for (ForeignPool pool : ForeignPool.values()) {
                String text = parent + pool.prefix() + ".";
                // Without a parent the word may be the application's own, as in tomcat.port.
                if (startsWith(entry, text)
                        && (!parent.isEmpty() || pool.knows(entry.key().substring(text.length())))) {
                    return new Prefix(pool, text);
                }
            }
        }
        return null;
    }

    private Inherited readPrefixed() {
        Prefix chosen = prefixInEffect();
        Map<String, Object> foreign = new LinkedHashMap<>();
        Map<String, Object> spring = new LinkedHashMap<>();
        Map<String, Object> hibernate = new LinkedHashMap<>();
        boolean bareKeysCount = chosen != null && hasBareUrl(chosen);
        for (Entry entry : entries) {
            String key = entry.key();
            Prefix prefix = foreignPrefix(entry);
            Setting springKey = startsWith(entry, SPRING) ? Setting.find(key.substring(SPRING.length())) : null;
            if (startsWith(entry, OWN)) {
                own.put(key.substring(OWN.length()), use(entry));
            } else if (chosen != null && startsWith(entry, chosen.text())) {
                foreign.put(
                        bareKeysCount && chosen.pool().knows(key)
                                ? key
                                : key.substring(chosen.text().length()),
                        use(entry));
            } else if (chosen != null && prefix != null && prefix.pool() == chosen.pool()) {
                foreign.putIfAbsent(key.substring(prefix.text().length()), use(entry));
            } else if (chosen != null && prefix != null) {
                findings.add(entry + " has no effect, as only " + chosen.text() + "* is translated; remove it.");
            } else if (springKey != null && SPRING_KEYS.contains(springKey)) {
                spring.put(springKey.key(), use(entry));
            } else if (startsWith(entry, SPRING) && !key.equals(SPRING + "type")) {
                findings.add(entry + " has no effect outside Spring Boot; use a pool.* key.");
            } else if (HibernateKeys.translate(key) != null) {
                takeForHibernate(entry, hibernate);
            } else if (key.equals(HibernateKeys.EXPECTS_MANUAL_COMMIT)
                    && Boolean.parseBoolean(entry.value().toString())) {
                hibernate.putIfAbsent(Setting.AUTO_COMMIT.key(), false);
            } else if (bareKeysCount && chosen != null && chosen.pool().knows(key)) {
                foreign.putIfAbsent(key, use(entry));
            } else if (Key.parse(key) != null) {
                findings.add(entry + " is not applied, as the pool's other keys have a prefix; write pool." + entry
                        + " if it is meant for the pool.");
            }
        }
        takePoolSize(chosen, foreign, hibernate);
        Inherited inherited = Inherited.NONE;
        if (chosen != null) {
            inherited = chosen.text().startsWith(SPRING)
                    ? chosen.pool().translate(chosen.text(), foreign)
                    : chosen.pool().translateFile(bareKeysCount ? "" : chosen.text(), foreign);
        } else if (!spring.isEmpty() || !hibernate.isEmpty()) {
            inherited = ForeignPool.HIKARI.defaults();
        }
        if (spring.containsKey(Setting.URL.key()) || own.containsKey(Setting.URL.key())) {
            // Hibernate was handed a DataSource, and left these keys unused.
            hibernate.clear();
        }
        hibernate.putAll(spring);
        inherited = inherited.orElse(hibernate);
        Object ownUrl = own.get(Setting.URL.key());
        Object otherUrl = inherited.values().get(Setting.URL.key());
        if (ownUrl != null && otherUrl != null && !ownUrl.equals(otherUrl)) {
            problems.add("pool.url is " + Echo.key(ownUrl.toString()) + " but another key gives the url "
                    + Echo.key(otherUrl.toString()) + "; keep one of them");
        }
        return ownUrl != null ? inherited.withoutDefaults() : inherited;
    }

    private void takeForHibernate(Entry entry, Map<String, Object> hibernate) {
        String key = Objects.requireNonNull(HibernateKeys.translate(entry.key()));
        Object earlier = hibernate.put(key, use(entry));
        if (key.equals(Setting.URL.key()) && earlier != null && !earlier.equals(entry.value())) {
            problems.add(entry + " and another key give Hibernate two URLs; keep one of them");
        }
    }

    private void takePoolSize(@Nullable Prefix chosen, Map<String, Object> foreign, Map<String, Object> hibernate) {
        for (Entry entry : entries) {
            if (!entry.key().equals(HibernateKeys.POOL_SIZE)
                    || !entry.value().toString().matches("[1-9]\\d{0,3}")) {
                continue;
            }
            if (chosen == null) {
                hibernate.put(Setting.MAX_SIZE.key(), entry.value());
            } else if (chosen.pool() == ForeignPool.C3P0
                    && foreign.keySet().stream().noneMatch(key -> Key.bare(key).matches("max(pool)?size"))) {
                foreign.put("max_size", entry.value());
            }
        }
    }

    /** A pool's file may give a few keys its prefix, and the rest none. */
    private boolean hasBareUrl(Prefix chosen) {
        return chosen.text().equals(chosen.pool().prefix() + ".")
                && entries.stream()
                        .anyMatch(entry -> entry.key().matches("(?i)(jdbc[-_]?)?url")
                                && chosen.pool().knows(entry.key()))
                && entries.stream().noneMatch(entry -> entry.key().matches("(?i)(pool|spring\\.datasource)\\.url"));
    }

    private @Nullable Prefix prefixInEffect() {
        ForeignPool named = namedPool();
        Comparator<Prefix> byPool = Comparator.comparing(Prefix::pool);
        Optional<Prefix> found = entries.stream()
                .map(PropertiesInput::foreignPrefix)
                .filter(prefix -> prefix != null && (named == null || prefix.pool() == named))
                .min(byPool);
        return found.orElse(named == null ? null : new Prefix(named, SPRING + named.prefix() + "."));
    }

    private @Nullable ForeignPool namedPool() {
        // The last word counts, as Tomcat ships a copy of DBCP2.
        return entries.stream()
                .filter(entry ->
                        List.of(SPRING + "type", HibernateKeys.PROVIDER).contains(entry.key()))
                .flatMap(entry -> Arrays.stream(ForeignPool.values())
                        .filter(pool -> entry.value()
                                .toString()
                                .toLowerCase(Locale.ROOT)
                                .contains(pool.prefix())))
                .reduce((first, last) -> last)
                .orElse(null);
    }

    /** Bare keys are another pool's if it knows more of them than this pool does. */
    private Inherited readBare() {
        long most = Arrays.stream(ForeignPool.values())
                .mapToLong(pool -> count(pool::knows))
                .max()
                .orElse(0);
        if (most <= count(PropertiesInput::tellsOfThisPool)) {
            entries.forEach(entry ->
                    own.put(startsWith(entry, OWN) ? entry.key().substring(OWN.length()) : entry.key(), use(entry)));
            return Inherited.NONE;
        }
        List<ForeignPool> fitting = Arrays.stream(ForeignPool.values())
                .filter(pool -> count(pool::knows) == most)
                .toList();
        ForeignPool pool = fitting.get(0);
        if (fitting.size() > 1) {
            findings.add("The keys fit "
                    + fitting.stream().map(ForeignPool::label).collect(Collectors.joining(" and "))
                    + " alike, and were read with the units and defaults of " + pool.label() + "; put "
                    + fitting.stream().map(each -> '"' + each.prefix() + ".\"").collect(Collectors.joining(" or "))
                    + " before each key to say which.");
        }
        Map<String, Object> foreign = new LinkedHashMap<>();
        for (Entry entry : entries) {
            boolean oursAlone = !pool.knows(entry.key()) && Key.parse(entry.key()) != null;
            (oursAlone ? own : foreign).put(entry.key(), use(entry));
        }
        return pool.translateFile("", foreign);
    }

    /** Replicas may have been added to another pool's file, and their keys may outnumber its own. */
    private static boolean tellsOfThisPool(String spelling) {
        Key key = Key.parse(spelling);
        return key != null
                && key.setting() != Setting.REPLICAS
                && !key.setting().key().startsWith("routing.");
    }

    private long count(Predicate<String> known) {
        return entries.stream().map(Entry::key).filter(known).count();
    }
}
