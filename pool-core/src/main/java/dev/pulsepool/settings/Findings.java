package dev.pulsepool.settings;

import java.util.List;

/**
 * Lines for the pool to log and to list among its findings. Hand them to {@link SettingValues#put(String, Object)}, or
 * to the builder's {@code set}, under {@link #KEY}; they add to earlier ones.
 */
public record Findings(List<String> lines) {
    /** The reserved key. No text can stand in for the value, so no configuration file can use it. */
    public static final String KEY = "internal.findings";

    public Findings {
        lines = List.copyOf(lines);
    }
}
