package dev.pulsepool.settings.foreign;

import java.io.IOException;
import java.io.StringReader;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;

/** Reads driver properties that are given as {@code a=1;b=2}, as a map, or as one key below another. */
final class PropertyLists {
    private PropertyLists() {}

    /** Cuts at semicolons, and each piece at its first equals sign. */
    static Map<String, Object> split(Given key) {
        Map<String, Object> entries = new LinkedHashMap<>();
        if (key.part() != null) {
            entries.put(key.part(), key.value());
        } else if (key.value() instanceof Map<?, ?> map) {
            map.forEach((name, value) -> entries.put(String.valueOf(name), value == null ? "" : value));
        } else {
            for (String entry : key.text().split("[;\n]", -1)) {
                String[] pair = entry.split("=", 2);
                if (!entry.isBlank()) {
                    entries.put(pair[0].strip(), pair.length > 1 ? pair[1].strip() : "");
                }
            }
        }
        return entries;
    }

    /** Reads each piece as a line of a .properties file. */
    static Map<String, Object> load(Given key) {
        if (key.part() != null || key.value() instanceof Map) {
            return split(key);
        }
        Properties loaded = new Properties();
        try {
            loaded.load(new StringReader(key.text().replace(';', '\n')));
        } catch (IOException | IllegalArgumentException malformedEscape) {
            return split(key);
        }
        return split(new Given(key.spelling(), key.name(), null, loaded));
    }
}
