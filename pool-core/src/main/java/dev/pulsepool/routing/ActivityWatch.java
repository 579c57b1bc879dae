package dev.pulsepool.routing;

import dev.pulsepool.inspect.Activity;
import dev.pulsepool.inspect.Activity.Kind;
import dev.pulsepool.jdbc.WatchedHandle;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.LoanNotes;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.sql.SqlFeatures;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Notes what one loan does while its pool is inspected. The borrower only stores; the reader does the work. */
final class ActivityWatch implements WatchedHandle.Watcher, LoanNotes {

    private static final int LONGEST_SHAPE = 2000;

    private final Section section;
    private final @Nullable String traceId;
    private final WatchedHandle.@Nullable Watcher next;

    // Written by the borrower without a fence, and read only for reports. A call that waits has long published them;
    // a reader that races with a quick one may pair a statement with its neighbour's time.
    private @Nullable PooledConnection pooled;
    private long lease;
    private long since;
    private @Nullable String sql;
    private boolean hasExecuted;
    private boolean executing;
    private boolean inCall;

    /** @param next the loan's other watcher, which hears everything too */
    ActivityWatch(
            Section section, PooledConnection first, @Nullable String traceId, WatchedHandle.@Nullable Watcher next) {
        this.section = section;
        this.traceId = traceId;
        this.next = next;
        follow(first);
    }

    private void follow(PooledConnection to) {
        pooled = to;
        lease = to.lease();
        since = to.lentAt();
        to.setNotes(this);
    }

    @Override
    public void moved(PooledConnection to) {
        follow(to);
        if (next != null) {
            next.moved(to);
        }
    }

    @Override
    public void calling() {
        since = section.coarseNow();
        inCall = true;
        if (next != null) {
            next.calling();
        }
    }

    @Override
    public void executing(@Nullable String text) {
        sql = text;
        hasExecuted = true;
        executing = true;
        if (next != null) {
            next.executing(text);
        }
    }

    @Override
    public void called() {
        executing = false;
        inCall = false;
        since = section.coarseNow();
        if (next != null) {
            next.called();
        }
    }

    @Override
    public void closed() {
        // The connection keeps these notes until its next loan, and the text may be large.
        sql = null;
        if (next != null) {
            next.closed();
        }
    }

    @Override
    public @Nullable Activity read(long present, long now) {
        PooledConnection held = pooled;
        if (held == null || lease != present) {
            return null;
        }
        Kind kind = kindOn(held);
        boolean timed = kind != Kind.IN_CALL || inCall;
        Duration time = Duration.ofNanos(Math.max(0, now - Math.max(since, held.answeredAt())));
        String text = sql;
        return new Activity(
                kind,
                timed ? time : null,
                text == null ? null : shapeOf(text),
                traceId == null ? null : Failures.oneLine(traceId));
    }

    private Kind kindOn(PooledConnection held) {
        if (executing) {
            return Kind.RUNNING;
        }
        if (inCall || held.isInCall()) {
            return Kind.IN_CALL;
        }
        // The session's record counts a statement that was only prepared, which begins nothing on the server.
        return hasExecuted && held.session().seemsInTransaction() ? Kind.IDLE_IN_TRANSACTION : Kind.IDLE;
    }

    private String shapeOf(String text) {
        String shape = SqlFeatures.shapeOf(text, section.dialect().syntax());
        return shape.length() > LONGEST_SHAPE ? shape.substring(0, LONGEST_SHAPE) + "..." : shape;
    }
}
