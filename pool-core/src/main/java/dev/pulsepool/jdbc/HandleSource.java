package dev.pulsepool.jdbc;

import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** What a {@link DetachableHandle} needs of its pool. For any thread. */
public interface HandleSource {

    /**
     * Takes a connection.
     *
     * @param previous the one that the handle had last
     * @param hasWorked whether the handle has run a statement, which puts it ahead of new borrowers
     * @param timeoutNanos negative for {@code connection-timeout}
     */
    Attachment attach(
            DetachableHandle handle,
            WantedState wanted,
            @Nullable PooledConnection previous,
            boolean hasWorked,
            long timeoutNanos)
            throws SQLException;

    /** Called once for each handle. */
    void closed(DetachableHandle handle);

    boolean isClosed();

    String name();

    PoolSettings settings();

    /** A borrower has needed a generated id at a time when it could have been gone. */
    void noteLateQuestionForId(GeneratedIds ids);

    /** Whether that has happened in this pool, so that handles take their id along, or else keep their connection. */
    boolean asksForIdsAfterwards();

    /** Whether every connection is lent, and no outage is known. */
    boolean isMerelyBusy();
}
