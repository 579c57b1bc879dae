package dev.pulsepool.session;

import dev.pulsepool.dialect.scan.Effects;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the present borrow has done to a session besides setting its modes. */
final class Footprint {

    /** Only a reset or a new connection is a way back from these. */
    static final int COSTLY = Effects.LEFTOVERS | Effects.OPAQUE | Effects.PERMANENT;

    Effects effects = Effects.NONE;

    /** The variables behind JDBC's setters, which are put back even where those set by SQL are left. */
    Effects ofSetters = Effects.NONE;

    /** The values that these had before the borrower's first change. */
    final Map<RareState, @Nullable Object> remembered = new EnumMap<>(RareState.class);

    @Nullable
    UnwrapWatch unwrapWatch;

    /** The borrower holds column metadata that can begin a transaction unseen, so the return has to ask the driver. */
    boolean metadataOut;

    // The statement that is most likely to have made the cleaning costly.
    private @Nullable String cause;
    private boolean causeIsCostly;

    void noteCause(@Nullable String sql, Effects its) {
        if (sql != null && !causeIsCostly && its.hasAny(COSTLY | Effects.VARIABLES)) {
            cause = sql;
            causeIsCostly = its.hasAny(COSTLY);
        }
    }

    @Nullable
    String cause() {
        return causeIsCostly || !effects.hasAny(Effects.UNSEEN) ? cause : null;
    }

    boolean isEmpty() {
        return effects.isEmpty() && ofSetters.isEmpty() && remembered.isEmpty() && !metadataOut;
    }

    void clear() {
        effects = Effects.NONE;
        ofSetters = Effects.NONE;
        remembered.clear();
        unwrapWatch = null;
        metadataOut = false;
        cause = null;
        causeIsCostly = false;
    }
}
