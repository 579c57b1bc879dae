package dev.pulsepool.jdbc;

import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.sql.SQLException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The handle of a pool that times its borrows, looks for leaks or is inspected. Others carry none of this. */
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
    private boolean reported;

    public WatchedHandle(Section section, PooledConnection pooled, Watcher watcher) {
        super(section, pooled);
        this.watcher = watcher;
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
    }

    @Override
    void called() {
        watcher.called();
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
            watcher.closed();
        }
    }
}
