package dev.pulsepool.replica;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Standing.Progress;
import dev.pulsepool.dialect.mysql.GtidSet;
import dev.pulsepool.dialect.mysql.MariaDbGtids;
import dev.pulsepool.dialect.postgres.WalPosition;
import dev.pulsepool.section.Section;
import dev.pulsepool.section.WriteLog;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Positions as text, for requests that go from one instance to another. One that is taken in becomes a time at which
 * the primary had reached it, so the most that any text can ask for is all that is committed now.
 */
public final class CarriedPositions {
    /** Stands for all that is committed when it is taken in. */
    public static final String NOW = "now";

    private static final int LONGEST_TEXT = 2048;

    private final Section main;
    private final Primary primary;
    private final WriteLog writes;
    private final Signal news;
    private final AtomicLong since = new AtomicLong(WriteLog.NEVER);

    CarriedPositions(Section main, Primary primary, WriteLog writes, Signal news) {
        this.main = main;
        this.primary = primary;
        this.writes = writes;
        this.news = news;
    }

    /**
     * Reads a position's text. Null stands for {@link #NOW}.
     *
     * @throws IllegalArgumentException if it is none. The message does not repeat the text, which a client has sent.
     */
    public static @Nullable Position parse(String text) {
        if (text.equals(NOW)) {
            return null;
        }
        String[] parts = text.length() > LONGEST_TEXT ? new String[0] : text.split(Position.SEPARATOR, 2);
        try {
            Position position = switch (parts.length == 2 ? parts[0] : "") {
                case GtidSet.KIND -> GtidSet.ofText(parts[1]);
                case MariaDbGtids.KIND -> MariaDbGtids.ofText(parts[1]);
                case WalPosition.KIND -> WalPosition.ofText(parts[1]);
                default -> null;
            };
            if (position != null && position.size() > 0) {
                return position;
            }
        } catch (IllegalArgumentException malformed) {
            throw noPosition();
        }
        throw noPosition();
    }

    private static IllegalArgumentException noPosition() {
        return new IllegalArgumentException("The text is not one that a pool's position() gives.");
    }

    /** The text of a position that covers all that this pool has committed, and all that it has taken in. */
    public String give() {
        WriteLog.Writes own = writes.writes();
        Progress progress = awaitNoteAfter(Math.max(own.since(), since.get()));
        if (progress == null) {
            return NOW;
        }
        Position position = progress.position();
        WriteLog.Reported reported = own.reported();
        if (reported != null && reported.position().getClass() == position.getClass()) {
            position = position.plus(reported.position());
        }
        String text = position.text();
        return text.length() > LONGEST_TEXT ? NOW : text;
    }

    public void take(String text) {
        Position position = parse(text);
        long now = main.now();
        long reachedAt = position == null ? now : reachedAt(position, now);
        since.accumulateAndGet(reachedAt, Math::max);
    }

    private long reachedAt(Position position, long now) {
        Replication replication = primary.probe.dialect().replication();
        Progress progress = progressOf(primary.known());
        if (replication != null && (progress == null || !replication.hasReached(progress, position))) {
            progress = awaitNoteAfter(now);
        }
        if (replication == null || progress == null) {
            // Nothing shows whose it is, and if it is this primary's, it is from before now.
            return now;
        }
        if (!replication.hasReached(progress, position)) {
            throw new IllegalArgumentException("Pool \"" + main.name() + "\": the primary has not been at that"
                    + " position, so it is another database's, or stands for writes that were lost.");
        }
        long first = primary.known().notes().firstCovering(position);
        return first == WriteLog.NEVER ? now : first - 1;
    }

    /** Null if none can be had in time. */
    private @Nullable Progress awaitNoteAfter(long time) {
        long deadline = main.now() + main.settings().validationTimeout().toNanos();
        while (true) {
            long seen = news.count();
            Primary.Known known = primary.known();
            if (known.notes().newestAt() > time) {
                return progressOf(known);
            }
            long left = deadline - main.now();
            if (known.obstacle() != null || known.failing() || !main.isRunning() || left <= 0) {
                return null;
            }
            primary.probe.askAfter(time);
            if (!news.await(seen, left)) {
                return null;
            }
        }
    }

    private static @Nullable Progress progressOf(Primary.Known known) {
        return known.answer() == null ? null : known.answer().standing().progress();
    }

    /** The time up to which a read must see every commit, or {@link WriteLog#NEVER}. */
    long since(long now) {
        long time = since.get();
        // Without positions no replica could ever be shown to have got there.
        boolean lapsed = primary.known().obstacle() != null
                && now - time > main.settings().routingMaxLag().toNanos();
        return lapsed ? WriteLog.NEVER : time;
    }
}
