package dev.pulsepool.engine;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.routing.Handles;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Counters;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A snapshot of the counts. They are derived here, so that borrowers need not keep them. */
public record Statistics(
        int idle,
        int active,
        int handles,
        int pinned,
        int waiting,
        int opening,
        int maxSize,
        int minIdle,
        long opened,
        Map<CloseReason, Long> closed,
        long timeouts,
        long leaks,
        long resets,
        int oneOff)
        implements PoolStatistics {

    /** The counts of a pool that has not started. */
    public static Statistics empty(int maxSize, int minIdle) {
        return new Statistics(0, 0, 0, 0, 0, 0, maxSize, minIdle, 0, Map.of(), 0, 0, 0, 0);
    }

    static Statistics of(Section main, List<UserSections.UserSection> users, @Nullable Handles handles) {
        List<Section> pooledSections = new ArrayList<>(List.of(main));
        int oneOff = 0;
        for (UserSections.UserSection user : users) {
            if (user.login == null) {
                oneOff += user.section.count(Slot.State.LENT);
            } else {
                pooledSections.add(user.section);
            }
        }
        int idle = 0;
        int active = 0;
        int waiting = 0;
        int opening = 0;
        for (Section section : pooledSections) {
            for (PooledConnection pooled : section.connections()) {
                Slot.State state = pooled.state();
                active += state == Slot.State.LENT ? 1 : 0;
                idle += state == Slot.State.IDLE || state == Slot.State.HELD ? 1 : 0;
            }
            waiting += section.waiters();
            opening += section.opening();
        }
        Counters counters = main.counters();
        Map<CloseReason, Long> closed = new EnumMap<>(CloseReason.class);
        for (CloseReason reason : CloseReason.values()) {
            closed.put(reason, counters.closed(reason));
        }
        return new Statistics(
                idle,
                active,
                handles == null ? active : handles.open() + Math.max(0, active - main.count(Slot.State.LENT)),
                handles == null ? 0 : handles.pinned(),
                waiting,
                opening,
                main.settings().maxSize(),
                main.settings().minIdle(),
                counters.opened.get(),
                closed,
                counters.timeouts.get(),
                counters.leaks.get(),
                counters.resets.get(),
                oneOff);
    }

    @Override
    public int open() {
        return idle + active;
    }

    @Override
    public long closed(CloseReason reason) {
        return closed.getOrDefault(reason, 0L);
    }
}
