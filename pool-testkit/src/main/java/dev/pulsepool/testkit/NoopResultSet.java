package dev.pulsepool.testkit;

import java.sql.ResultSet;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** One row of ones. */
abstract class NoopResultSet extends NoopWrapper implements ResultSet {
    @Nullable
    Statement statement;

    private boolean started;
    private boolean closed;

    @Override
    public boolean next() {
        boolean first = !started;
        started = true;
        return first;
    }

    @Override
    public int getInt(int column) {
        return 1;
    }

    @Override
    public long getLong(int column) {
        return 1;
    }

    @Override
    public String getString(int column) {
        return "1";
    }

    @Override
    public Object getObject(int column) {
        return 1;
    }

    @Override
    public @Nullable Statement getStatement() {
        return statement;
    }

    @Override
    public void close() {
        closed = true;
    }

    @Override
    public boolean isClosed() {
        return closed;
    }
}
