package dev.pulsepool.settings;

import org.jspecify.annotations.Nullable;

/** A driver property that is not text, such as a private key. The driver gets the object, and no log does. */
public final class OpaqueValue {
    private final Object value;

    private OpaqueValue(Object value) {
        this.value = value;
    }

    /** The value itself if its text says all, or else a wrapper. */
    public static Object unlessText(Object value) {
        return value instanceof OpaqueValue || Conversions.text(value) != null ? value : new OpaqueValue(value);
    }

    Object value() {
        return value;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof OpaqueValue that && value.equals(that.value);
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }

    @Override
    public String toString() {
        return "a " + value.getClass().getName();
    }
}
