package dev.pulsepool.section;

import dev.pulsepool.dialect.ConnectFault;
import org.jspecify.annotations.Nullable;

/**
 * A run of dials that failed or stayed mute, as it stands after the latest.
 *
 * @param since when the first of them began
 * @param fault what was wrong with the latest
 * @param faultSince since when every dial has had that fault
 * @param lastDialAt when the latest began
 * @param failure the latest error; null while dials have been mute but none has reached its deadline
 */
public record Outage(
        long since,
        ConnectFault fault,
        long faultSince,
        long lastDialAt,
        @Nullable Throwable failure) {}
