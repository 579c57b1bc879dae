package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The handle of a pool that times its borrows, looks for leaks, is inspected or has replicas. Others carry none of this. */
public class WatchedHandle extends ConnectionHandle {

    /** Follows one loan. Its methods run on the borrower's thread and must not throw. */
    public interface Watcher {
        /** The loan has moved to another connection. */
        default void moved(PooledConnection to) {}

        /** A statement, a commit or the reading of a row begins. */
        default void calling() {}

        /** That call executes this SQL, or with null a batch of texts. */
        default void executing(@Nullable String sql) {}

        /** It has ended. */
        default void called() {}

        /** The borrower has closed the handle. Called once, unless two threads close it at the same moment. */
        void closed();
    }

    private final Watcher watcher;
    // Null unless this is a loan on a primary that has replicas.
    private final @Nullable WriteWatch writes;
    private boolean reported;

    public WatchedHandle(Section section, PooledConnection pooled, Watcher watcher) {
        super(section, pooled);
        this.watcher = watcher;
        WriteLog log = section.writes();
        this.writes = log == null ? null : new WriteWatch(this, log);
    }

    @Override
    void moved() {
        watcher.moved(pooled);
    }

    @Override
    void calling() {
        watcher.calling();
    }

    @Override
    void executing(@Nullable String sql) {
        watcher.executing(sql);
        if (writes != null) {
            writes.executing(sql);
        }
    }

    @Override
    void beforeBatch(StatementHandle<?> statement) throws SQLException {
        if (writes != null) {
            writes.batching();
        }
    }

    @Override
    void executed(Statement statement) throws SQLException {
        super.executed(statement);
        if (writes != null) {
            writes.succeeded();
        }
    }

    @Override
    void called() {
        if (writes != null) {
            writes.called();
        }
        watcher.called();
    }

    @Override
    void transactionEnded(boolean committed) {
        if (writes != null) {
            writes.transactionEnded(committed);
        }
    }

    @Override
    void unwrapped() {
        if (writes != null) {
            writes.unwrapped();
        }
    }

    @Override
    void removeResource(Resource resource) {
        super.removeResource(resource);
        if (writes != null && !hasOpenResources() && !isClosed()) {
            writes.idle();
        }
    }

    @Override
    public void close() throws SQLException {
        try {
            super.close();
        } finally {
            report();
        }
    }

    @Override
    public void abort(Executor executor) throws SQLException {
        super.abort(executor);
        report();
    }

    private void report() {
        if (!reported) {
            reported = true;
            if (writes != null) {
                writes.closed();
            }
            watcher.closed();
        }
    }
}
