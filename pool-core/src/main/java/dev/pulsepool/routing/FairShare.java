package dev.pulsepool.routing;

import dev.pulsepool.CloseReason;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.section.Capacity;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Moves places between the sections that share a limit, so that none starves another. Housekeeper only. */
final class FairShare {

    private FairShare() {}

    /** Only a section that {@code mayGrow} is given a place. */
    static void review(Capacity places, List<Section> sharing, Predicate<Section> mayGrow) {
        if (places.taken() > places.limit()) {
            shrink(places.limit(), sharing);
        }
        Section needy = sharing.stream()
                .filter(section -> isNeedy(section) && mayGrow.test(section))
                .min(Comparator.comparingInt(FairShare::size))
                .orElse(null);
        // Otherwise the section that gives a place up would take it straight back.
        places.keepFor(needy == null ? null : needy.capacity());
        if (needy == null || !places.isFull() || sharing.stream().anyMatch(FairShare::isGivingUpIdlePlace)) {
            return;
        }
        PooledConnection victim = pickVictim(needy, sharing);
        if (victim != null) {
            victim.markForRetirement(CloseReason.SURPLUS);
            needy.wake();
        }
    }

    /** Follows a lowered limit. Idle connections go first, and a lent one when it comes back. */
    private static void shrink(int limit, List<Section> sharing) {
        List<PooledConnection> staying = new ArrayList<>();
        for (Section section : sharing) {
            for (PooledConnection pooled : section.connections()) {
                if (!pooled.isMarkedForRetirement()) {
                    staying.add(pooled.state() == Slot.State.LENT ? 0 : staying.size(), pooled);
                }
            }
        }
        staying.stream().skip(limit).forEach(pooled -> pooled.markForRetirement(CloseReason.SURPLUS));
    }

    /** One with a dial under way is not: places kept for it would be lost to the others for as long as that hangs. */
    private static boolean isNeedy(Section section) {
        int notLent = section.connections().size() - section.count(Slot.State.LENT);
        return section.isRunning() && section.waiters() > notLent && section.opening() == 0 && section.outage() == null;
    }

    private static int size(Section section) {
        return section.capacity().taken();
    }

    private static boolean isGivingUpIdlePlace(Section section) {
        return section.closing() > 0
                || section.connections().stream()
                        .anyMatch(pooled -> pooled.isMarkedForRetirement() && pooled.state() != Slot.State.LENT);
    }

    /** An idle connection of another section, or else a lent one of a section with more than its share. */
    private static @Nullable PooledConnection pickVictim(Section needy, List<Section> sharing) {
        PooledConnection lent = null;
        int largest = size(needy) == 0 ? 0 : size(needy) + 1;
        for (Section other : sharing) {
            if (other == needy) {
                continue;
            }
            List<PooledConnection> staying = other.connections().stream()
                    .filter(pooled -> !pooled.isMarkedForRetirement())
                    .toList();
            for (PooledConnection pooled : staying) {
                if (pooled.state() == Slot.State.IDLE) {
                    return pooled;
                }
            }
            if (staying.size() > largest) {
                largest = staying.size();
                lent = staying.get(largest - 1);
            }
        }
        return lent;
    }
}
