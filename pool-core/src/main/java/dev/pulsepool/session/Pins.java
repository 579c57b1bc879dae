package dev.pulsepool.session;

import dev.pulsepool.dialect.scan.Effects;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Names what a borrower has put into a session that cannot go with it to another. */
final class Pins {

    private static final List<Map.Entry<Integer, String>> BY_EFFECT = List.of(
            Map.entry(Effects.LOCK | Effects.RELEASE, "a lock"),
            Map.entry(Effects.TEMPORARY_TABLE, "a temporary table"),
            Map.entry(Effects.CALL, "a procedure call"),
            Map.entry(Effects.UNWRAPPED | Effects.UNSEEN, "an unwrap"),
            Map.entry(Effects.ESCAPED, "a large object or an array"),
            Map.entry(Effects.VARIABLES, "a variable"),
            Map.entry(Effects.TRANSACTION | Effects.NEXT_TRANSACTION | Effects.MODES, "transaction control by SQL"),
            Map.entry(Effects.UNKNOWN, "a statement that the pool does not know"),
            Map.entry(~0, "a change to the session"));

    // The handle sets the others again on each connection.
    private static final List<RareState> STAYING = List.of(RareState.SCHEMA, RareState.TYPE_MAP, RareState.CLIENT_INFO);

    private Pins() {}

    /** Null if there is nothing. It only reads, so another thread gets an answer that may be a moment old. */
    static @Nullable String of(Footprint footprint) {
        Effects effects = footprint.effects;
        if (!effects.isEmpty()) {
            for (Map.Entry<Integer, String> pin : BY_EFFECT) {
                if (effects.hasAny(pin.getKey())) {
                    return pin.getValue();
                }
            }
        }
        boolean set = !footprint.ofSetters.isEmpty()
                || (!footprint.remembered.isEmpty() && STAYING.stream().anyMatch(footprint.remembered::containsKey));
        return set ? "a schema, type map or client info" : null;
    }
}
