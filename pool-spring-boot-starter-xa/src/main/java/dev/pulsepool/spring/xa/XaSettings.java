package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.coordinator.TxControl;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.spring.settings.Instances;
import dev.pulsepool.spring.settings.Prefix;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.convert.ConversionException;
import org.springframework.core.env.Environment;

/** What the transaction manager needs from {@code xa.*}. There is one manager, so the pools must agree on it. */
record XaSettings(String nodeName, Path logDir) {

    static final String NODE_NAME = "xa.node-name";
    static final String LOG_DIR = "xa.log-dir";

    static boolean isEnabled(Environment environment) {
        return !enabledPools(environment).isEmpty();
    }

    static XaSettings of(Environment environment) {
        Map<String, Map<String, Object>> pools = enabledPools(environment);
        Prefix prefix = Prefix.of(environment);
        List<String> problems = new ArrayList<>();
        String nodeName = agreed(pools, NODE_NAME, problems);
        String logDir = agreed(pools, LOG_DIR, problems);
        if (nodeName.isEmpty()) {
            problems.add(prefix.key(NODE_NAME) + " is not set; give this process a name that no other process on the"
                    + " same database servers has, and that stays the same at a restart, such as shop-1");
        } else if (nodeName.getBytes(StandardCharsets.UTF_8).length > TxControl.NODE_NAME_SIZE) {
            problems.add(prefix.key(NODE_NAME) + " is \"" + nodeName + "\"; allowed: at most "
                    + TxControl.NODE_NAME_SIZE + " bytes in UTF-8, because it is part of every transaction's id");
        }
        if (logDir.isEmpty()) {
            problems.add(prefix.key(LOG_DIR) + " is not set; name a directory for this process alone, on storage that"
                    + " outlives it, such as data/xa");
        }
        if (!problems.isEmpty()) {
            throw new PoolConfigurationException(problems);
        }
        try {
            return new XaSettings(nodeName, absolute(logDir));
        } catch (InvalidPathException e) {
            throw new PoolConfigurationException(prefix.key(LOG_DIR) + " is not a path: " + e.getReason(), e);
        }
    }

    static Path absolute(String logDir) {
        return Path.of(logDir).toAbsolutePath().normalize();
    }

    /** By the prefix of their keys. */
    private static Map<String, Map<String, Object>> enabledPools(Environment environment) {
        Prefix prefix = Prefix.of(environment);
        Map<String, Map<String, Object>> pools = new LinkedHashMap<>();
        pools.put(prefix.name(), Instances.topLevelSettings(environment));
        for (String name : Instances.namesIn(environment)) {
            pools.put(prefix.key("instances." + name), Instances.settingsOf(environment, name));
        }
        pools.values().removeIf(settings -> !isOn(settings.get("xa.enabled")));
        return pools;
    }

    /** A value that is no flag counts as off here, and the pool reports it. */
    private static boolean isOn(@Nullable Object flag) {
        try {
            return Boolean.TRUE.equals(
                    ApplicationConversionService.getSharedInstance().convert(flag, Boolean.class));
        } catch (ConversionException noFlag) {
            return false;
        }
    }

    /** Empty if no pool has a value. */
    private static String agreed(Map<String, Map<String, Object>> pools, String key, List<String> problems) {
        String agreed = "";
        String source = "";
        for (Map.Entry<String, Map<String, Object>> pool : pools.entrySet()) {
            String value = pool.getValue().getOrDefault(key, "").toString().strip();
            if (agreed.isEmpty()) {
                agreed = value;
                source = pool.getKey();
            } else if (!value.isEmpty() && !value.equals(agreed)) {
                problems.add(pool.getKey() + "." + key + " is \"" + value + "\", but " + source + "." + key + " is \""
                        + agreed + "\"; the pools share one transaction manager, so set it once, at the top level");
            }
        }
        return agreed;
    }
}
