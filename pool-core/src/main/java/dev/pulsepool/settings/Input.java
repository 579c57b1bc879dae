package dev.pulsepool.settings;

import org.jspecify.annotations.Nullable;

/**
 * One value as it was given.
 *
 * @param spelling the key as written; null if the value came from code, which any later value overrides
 * @param value null only to remove a map entry or a list element
 */
record Input(Key key, @Nullable String spelling, @Nullable Object value) {
    String name() {
        return Echo.key(spelling == null ? key.canonical() : spelling);
    }

    /** Safe to log, unlike a record's own. */
    @Override
    public String toString() {
        return name() + " is " + Echo.value(key, value);
    }
}
