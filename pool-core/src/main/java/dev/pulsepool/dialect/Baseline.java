package dev.pulsepool.dialect;

import org.jspecify.annotations.Nullable;

/**
 * The modes that every borrower of a session starts with. They come from the settings, and where those are silent they
 * are read from the session after its set-up.
 *
 * @param isolationHolds whether the level stays what it is until somebody sets it on this connection. If not, the
 *     value is only a way back, and questions about the level go to the driver.
 */
public record Baseline(
        boolean autoCommit,
        boolean readOnly,
        int isolation,
        boolean isolationHolds,
        @Nullable String catalog) {}
