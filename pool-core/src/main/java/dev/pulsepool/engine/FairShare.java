package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.upkeep.Capacity;
import dev.pulsepool.upkeep.PooledConnection;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Moves places between the sections that share {@code max-size}, so that none starves another. Housekeeper only. */
final class FairShare {

    private FairShare() {}

    static void review(Capacity places, List<Section> sharing) {
        Section needy = sharing.stream()
                .filter(FairShare::isNeedy)
                .min(Comparator.comparingInt(FairShare::size))
                .orElse(null);
        // Otherwise the section that gives a place up would take it straight back.
        places.keepFor(needy == null ? null : needy.context.capacity);
        if (needy == null || places.hasRoom() || sharing.stream().anyMatch(FairShare::isGivingUpIdlePlace)) {
            return;
        }
        PooledConnection victim = pickVictim(needy, sharing);
        if (victim != null) {
            victim.doom(CloseReason.SURPLUS);
            needy.context.wake();
        }
    }

    private static boolean isNeedy(Section section) {
        int onTheirWay = section.upkeep.grower.opening()
                + section.context.lender.slots().size()
                - section.context.lender.count(Slot.State.LENT);
        return section.context.isRunning()
                && section.context.lender.waiting() > onTheirWay
                && section.context.capacity.isBelowOwnLimits()
                && section.upkeep.dialer.outage() == null;
    }

    private static int size(Section section) {
        return section.context.capacity.taken();
    }

    private static boolean isGivingUpIdlePlace(Section section) {
        return section.upkeep.closer.closing() > 0
                || section.context.lender.slots().stream()
                        .anyMatch(pooled -> pooled.isDoomed() && pooled.state() != Slot.State.LENT);
    }

    /** An idle connection of another section, or else a lent one of a section with more than its share. */
    private static @Nullable PooledConnection pickVictim(Section needy, List<Section> sharing) {
        PooledConnection lent = null;
        int largest = size(needy) == 0 ? 0 : size(needy) + 1;
        for (Section other : sharing) {
            if (other == needy) {
                continue;
            }
            List<PooledConnection> staying = other.context.lender.slots().stream()
                    .filter(pooled -> !pooled.isDoomed())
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
