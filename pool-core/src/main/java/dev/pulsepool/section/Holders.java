package dev.pulsepool.section;

import dev.pulsepool.lending.Slot;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Who has held a connection longest. Every report goes by this one order, so that all name the same thread. */
public final class Holders {

    /** Loans of one tick have the same time, so the id settles it. */
    public static final Comparator<Held> LONGEST_FIRST =
            Comparator.comparingLong(Held::since).thenComparingLong(Held::id);

    /** A loan as it was read once, since a sort needs keys that stand still. */
    public record Held(long id, long since, @Nullable Thread thread) {

        public static Held of(PooledConnection pooled) {
            return new Held(pooled.id(), pooled.lentAt(), pooled.holder());
        }
    }

    private Holders() {}

    static @Nullable Held longestIn(List<Section> sections) {
        return sections.stream()
                .flatMap(section -> section.connections().stream())
                .filter(pooled -> pooled.state() == Slot.State.LENT)
                .map(Held::of)
                .min(LONGEST_FIRST)
                .orElse(null);
    }
}
