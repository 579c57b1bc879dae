package dev.pulsepool.settings.foreign;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.Key;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The options that reached Druid's wall, by the name of their property. Reading one takes it out. */
final class DruidWallKeys {
    static final String PROPERTY = "druid.wall.";

    private static final List<String> FILTER_PROPERTIES = List.of("logViolation", "throwException");
    private static final List<String> CONFIG_PROPERTIES = List.of(
            ("tenantColumn selelctAllow selectAllow updateAllow deleteAllow insertAllow multiStatementAllow selectLimit"
                            + " updateCheckColumns updateWhereNoneCheck deleteWhereNoneCheck")
                    .split(" "));
    private static final List<String> FILTER_KEYS =
            List.of("logviolation", "throwexception", "dbtype", "tenantcolumn", "providerwhitelist");
    private static final Map<String, String> OLD_SPELLINGS = Map.of(
            "selelctallow", "selectallow",
            "updatewherealaytruecheck", "updatewherealwaytruecheck",
            "conditionopbitwseallow", "conditionopbitwiseallow");

    private final Translation to;
    private final Map<String, List<Given>> byName = new LinkedHashMap<>();

    /**
     * Later sources win: system properties, the keys that Boot binds, the connection properties.
     *
     * @param bean whether the starter made the wall. The one that {@code filters} names has no configuration to bind.
     */
    DruidWallKeys(Translation to, List<Given> keys, boolean bean) {
        this.to = to;
        Stream.concat(FILTER_PROPERTIES.stream(), CONFIG_PROPERTIES.stream()).forEach(name -> {
            String value = System.getProperty(PROPERTY + name);
            if (value != null) {
                addProperty(new Given("The system property " + PROPERTY + name, PROPERTY + name, null, value), true);
            }
        });
        keys.stream().filter(key -> !key.name().startsWith(PROPERTY)).forEach(key -> addBound(key, bean));
        keys.stream().filter(key -> key.name().startsWith(PROPERTY)).forEach(key -> addProperty(key, bean));
    }

    private void addBound(Given key, boolean bean) {
        String name = Key.bare(String.valueOf(key.part()).replaceFirst("(\\[\\d+]|\\.\\d+)$", ""));
        if (!bean) {
            needsBean(key);
        } else if (name.startsWith("config") || FILTER_KEYS.contains(name)) {
            if (!key.text().isEmpty()) {
                add(name.replaceFirst("^config", ""), key);
            }
        } else {
            unknown(key);
        }
    }

    private void addProperty(Given key, boolean reachesConfig) {
        String name = key.name().substring(PROPERTY.length());
        boolean isSwitch = !name.matches("tenantColumn|selectLimit|updateCheckColumns");
        if (!FILTER_PROPERTIES.contains(name) && !CONFIG_PROPERTIES.contains(name)) {
            unknown(key);
        } else if (!reachesConfig && CONFIG_PROPERTIES.contains(name)) {
            needsBean(key);
        } else if (isSwitch && !key.text().matches("true|false")) {
            to.noEffect(key, "Druid reads only true and false here");
        } else {
            add(Key.bare(name), key);
        }
    }

    private void add(String name, Given key) {
        byName.computeIfAbsent(OLD_SPELLINGS.getOrDefault(name, name), any -> new ArrayList<>())
                .add(key);
    }

    private void needsBean(Given key) {
        to.note(key, "has no effect, as in Druid, unless filter.wall.enabled is true; set that or remove it");
    }

    private void unknown(Given key) {
        to.noEffect(key, "Druid's wall has no such option");
    }

    /** The key that decides the option. */
    Optional<Given> take(String name) {
        return takeAll(name).stream().reduce((first, second) -> second);
    }

    List<Given> takeAll(String name) {
        List<Given> keys = byName.remove(Key.bare(name));
        return keys == null ? List.of() : keys;
    }

    /** The key, if it puts a switch in this position. */
    Optional<Given> takeIf(String name, boolean position) {
        return take(name).filter(key -> {
            try {
                return key.flag() == position;
            } catch (PoolConfigurationException e) {
                to.noEffect(key, "it is neither true nor false");
                return false;
            }
        });
    }

    boolean isSwitched(String name, boolean position) {
        return takeIf(name, position).isPresent();
    }

    /** The entries of a list. Druid compares them with names in lower case, so no others ever matched. */
    List<String> names(Given key) {
        Stream<?> entries = key.value() instanceof Collection<?> list
                ? list.stream()
                : Stream.of(key.text().split(",", -1));
        List<String> names = new ArrayList<>();
        entries.map(entry -> String.valueOf(entry).strip()).forEach(name -> {
            if (name.matches("[^.`\"'*]+") && name.equals(name.toLowerCase(Locale.ROOT))) {
                names.add(name);
            } else if (!name.isEmpty()) {
                to.note(key, "has an entry that matches nothing, as in Druid; write a plain name in lower case");
            }
        });
        return names;
    }

    void reportUnread() {
        byName.values().forEach(keys -> keys.forEach(this::unknown));
    }
}
