package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import java.sql.Connection;
import org.jspecify.annotations.Nullable;

/** The connection that a borrower holds, of any kind. */
public interface Handle extends Connection {

    /** The connection that this handle has used last, if it holds that still. */
    @Nullable
    PooledConnection held();
}
