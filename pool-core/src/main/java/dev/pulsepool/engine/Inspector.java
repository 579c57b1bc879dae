package dev.pulsepool.engine;

import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.engine.ConnectionSnapshot.Taken;
import dev.pulsepool.inspect.Activity;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.section.Holders;
import dev.pulsepool.section.LoanNotes;
import dev.pulsepool.section.Section;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Adds to the connections what their holders are doing. All of the cost falls on the thread that asks. */
final class Inspector {

    // Taking a stack stops its thread, and on Java 17 all others, for a moment.
    private static final int MAX_STACKS = 100;

    private static final Comparator<Taken> ORDER = Comparator.comparing(
                    (Taken each) -> each.info().state() != ConnectionInfo.State.LENT)
            .thenComparing(each -> each.info().oneOff())
            .thenComparing(Taken::held, Holders.LONGEST_FIRST);

    private final Map<Thread, List<StackTraceElement>> stacks = new HashMap<>();
    private final boolean borrowersWait;
    private final long now;

    private Inspector(boolean borrowersWait, long now) {
        this.borrowersWait = borrowersWait;
        this.now = now;
    }

    static Inspection.View view(Section main, List<Section> sections, List<Taken> connections) {
        Inspector inspector = new Inspector(sections.stream().anyMatch(each -> each.waiters() > 0), main.now());
        List<Inspection.Seen> seen = new ArrayList<>();
        connections.stream().sorted(ORDER).forEachOrdered(each -> seen.add(inspector.inspect(each)));
        return new Inspection.View(seen, main.deadlocks().find());
    }

    private Inspection.Seen inspect(Taken connection) {
        Thread holder = connection.pooled().holderUnder(connection.lease());
        if (holder != null && holder == connection.held().thread()) {
            LoanNotes notes = connection.pooled().notes();
            Activity activity = notes == null ? null : notes.read(connection.lease(), now);
            List<StackTraceElement> stack = stackOf(holder);
            // Otherwise the thread has gone on to work that has nothing to do with this loan.
            if (connection.pooled().isLentUnder(connection.lease())) {
                return new Inspection.Seen(connection.info(), activity, stack);
            }
        }
        return new Inspection.Seen(connection.info(), null, List.of());
    }

    private List<StackTraceElement> stackOf(Thread holder) {
        if (borrowersWait && stacks.size() < MAX_STACKS) {
            stacks.computeIfAbsent(holder, thread -> List.of(thread.getStackTrace()));
        }
        return stacks.getOrDefault(holder, List.of());
    }
}
