package dev.pulsepool.settings.file;

import dev.pulsepool.settings.Echo;
import java.util.List;

/**
 * One property. Its flaws count only if the pool uses it, since a file may hold a whole application's keys.
 *
 * @param errors why the value cannot be trusted
 * @param doubts how the value was read, where the writer may have meant otherwise
 */
record Entry(String key, Object value, List<String> errors, List<String> doubts) {
    Entry(String key, Object value) {
        this(key, value, List.of(), List.of());
    }

    /** Safe to log, unlike a record's own. */
    @Override
    public String toString() {
        return Echo.key(key);
    }
}
