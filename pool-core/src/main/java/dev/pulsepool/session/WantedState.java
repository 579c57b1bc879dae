package dev.pulsepool.session;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a borrower has asked for. It belongs to the handle, and holds on whichever connection serves that. Null stands
 * for what every borrower starts with, and so does a handle without one of these.
 */
public final class WantedState {

    /** Never changed. */
    static final WantedState NOTHING = new WantedState();

    public @Nullable Boolean autoCommit;
    public @Nullable Boolean readOnly;
    public @Nullable Integer isolation;
    public @Nullable String catalog;

    /** The borrower is about to choose a database, so any will do until then. */
    public boolean anyCatalog;

    // Checked, and beyond those that every session starts with. The map is never changed, only replaced.
    Map<String, String> variables = Map.of();
}
