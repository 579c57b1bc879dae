package dev.pulsepool.replica;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Standing.Progress;
import dev.pulsepool.section.WriteLog;
import java.util.ArrayList;
import java.util.List;

/**
 * The primary's positions, each with the time at which it was asked for. A replica that has reached one has all that
 * was committed before that time. Immutable.
 */
final class Notes {
    static final Notes NONE = new Notes(List.of());

    // A note is dropped if its neighbours are closer than this part of its age, which leaves some hundreds at most.
    private static final int THINNING = 16;
    private static final int THINNED_FROM = 32;

    /** The primary was there from {@code firstAt} to {@code at}. */
    private record Note(Progress progress, long firstAt, long at) {}

    /**
     * What the notes prove of a replica. Times that are not known are {@link WriteLog#NEVER}.
     *
     * @param provenAsOf it has every commit from before this time
     * @param freshAsOf the same, if the primary sends each commit within the time that it should
     * @param lackingSince how long it has been behind for certain, or {@code Long.MAX_VALUE} if it is not
     */
    record Freshness(long provenAsOf, long freshAsOf, long lackingSince) {
        static final Freshness UNKNOWN = new Freshness(WriteLog.NEVER, WriteLog.NEVER, Long.MAX_VALUE);
    }

    // Newest first.
    private final List<Note> notes;

    private Notes(List<Note> notes) {
        this.notes = notes;
    }

    Notes plus(Progress progress, long at) {
        boolean unmoved = !notes.isEmpty() && notes.get(0).progress.position().covers(progress.position());
        List<Note> kept = new ArrayList<>(notes.size() + 1);
        kept.add(new Note(progress, unmoved ? notes.get(0).firstAt : at, at));
        for (int i = unmoved ? 1 : 0; i < notes.size(); i++) {
            Note note = notes.get(i);
            if (notes.size() < THINNED_FROM
                    || i == notes.size() - 1
                    || kept.get(kept.size() - 1).at - notes.get(i + 1).at > (at - note.at) / THINNING) {
                kept.add(note);
            }
        }
        return new Notes(kept);
    }

    int size() {
        return notes.size();
    }

    long newestAt() {
        return notes.isEmpty() ? WriteLog.NEVER : notes.get(0).at;
    }

    long oldestAt() {
        return notes.isEmpty() ? WriteLog.NEVER : notes.get(notes.size() - 1).firstAt;
    }

    Freshness of(Position replica) {
        long freshAsOf = WriteLog.NEVER;
        long lackingSince = Long.MAX_VALUE;
        for (Note note : notes) {
            if (replica.covers(note.progress.position())) {
                return new Freshness(note.at, Math.max(freshAsOf, note.at), lackingSince);
            }
            // PostgreSQL keeps the log of an open transaction to itself, for as long as nothing commits.
            boolean hasAllSent = replica.covers(note.progress.sent());
            if (hasAllSent) {
                freshAsOf = Math.max(freshAsOf, note.at - note.progress.sendingNanos());
            }
            if (!hasAllSent || lackingSince == Long.MAX_VALUE) {
                lackingSince = note.firstAt;
            }
        }
        return new Freshness(WriteLog.NEVER, freshAsOf, lackingSince);
    }

    /** The earliest time at which the primary is known to have had this position, or {@link WriteLog#NEVER}. */
    long firstCovering(Position position) {
        long first = WriteLog.NEVER;
        for (Note note : notes) {
            first = note.progress.position().covers(position) ? note.firstAt : first;
        }
        return first;
    }
}
