package dev.pulsepool.section;

import dev.pulsepool.inspect.Activity;
import org.jspecify.annotations.Nullable;

/** What an inspected loan has noted about itself. */
public interface LoanNotes {

    /** For any thread. Null if the notes are those of another loan than the one under this lease. */
    @Nullable
    Activity read(long lease, long now);
}
