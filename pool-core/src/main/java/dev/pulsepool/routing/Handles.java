package dev.pulsepool.routing;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.jdbc.Attachment;
import dev.pulsepool.jdbc.DetachableHandle;
import dev.pulsepool.jdbc.HandleSource;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.section.Borrowing;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Phase;
import dev.pulsepool.section.PooledConnection;
import dev.pulsepool.section.Section;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The open handles of a pool with {@code hold=transaction} or replicas, and where they get their connections. */
public final class Handles implements HandleSource {

    private static final Logger LOG = LoggerFactory.getLogger(Handles.class);
    private static final int MOST_WATCHED = 100_000;

    private final Section section;
    private final Loans loans;
    private final EventBus events;
    private final Consumer<String> doctor;

    // A borrower counts its handle before it reads the flag, and the pool's close sets that before it reads the count.
    private final AtomicInteger open = new AtomicInteger();
    private volatile boolean closing;

    private volatile boolean asksForIdsAfterwards;
    private volatile boolean serverIsChecked;

    // Only while leaks are looked for. A handle leaves when it is closed or reported.
    private final Map<DetachableHandle, Origin> watched = new ConcurrentHashMap<>();

    private record Origin(long at, String thread, Exception stack) {}

    public Handles(Section section, Loans loans, EventBus events, Consumer<String> doctor) {
        this.section = section;
        this.loans = loans;
        this.events = events;
        this.doctor = doctor;
    }

    /** Gives a handle without waiting. A negative timeout stands for {@code connection-timeout}. */
    public DetachableHandle borrow(long timeoutNanos) throws SQLException {
        open.incrementAndGet();
        if (closing || isClosed()) {
            open.decrementAndGet();
            throw Borrowing.poolClosed(section.name());
        }
        DetachableHandle handle = new DetachableHandle(this, timeoutNanos);
        if (!settings().leakSuspectTimeout().isZero() && watched.size() < MOST_WATCHED) {
            watched.put(
                    handle,
                    new Origin(
                            section.now(),
                            Failures.nameOf(Thread.currentThread()),
                            new Exception("The handle was borrowed here")));
            if (section.isResting()) {
                section.wake();
            }
        }
        loans.tell(BorrowListener::handleOpened);
        return handle;
    }

    @Override
    public Attachment attach(
            DetachableHandle handle,
            WantedState wanted,
            @Nullable PooledConnection previous,
            boolean hasWorked,
            long timeoutNanos)
            throws SQLException {
        long start = System.nanoTime();
        PooledConnection pooled;
        try {
            pooled = section.borrowFor(wanted, previous, hasWorked, timeoutNanos);
        } catch (SQLTransientConnectionException none) {
            loans.timedOut(start);
            throw none;
        }
        if (!serverIsChecked) {
            serverIsChecked = true;
            if (pooled.session().generatedIds() == null && section.holdsByTransaction()) {
                doctor.accept("hold=transaction only puts off taking a connection, because behind a proxy, or with this"
                        + " server or driver, the pool cannot tell when one may go back; remove it.");
            }
        }
        return new Attachment(section, pooled, loans.watcherFor(section, pooled, start), handle);
    }

    @Override
    public void closed(DetachableHandle handle) {
        open.decrementAndGet();
        watched.remove(handle);
        loans.tell(BorrowListener::handleClosed);
    }

    /** Reports handles that stay open without a connection. Those with one are the {@link LeakWatch}'s. Housekeeper only. */
    public void tick(long now) {
        long limit = settings().leakSuspectTimeout().toNanos();
        watched.forEach((handle, origin) -> {
            long age = now - origin.at();
            if (limit > 0
                    && age >= limit
                    && handle.held() == null
                    && watched.remove(handle) != null
                    && !handle.isClosed()) {
                String message = "A handle of thread " + origin.thread() + ", open for " + Failures.duration(age)
                        + ", may have leaked. It holds no connection";
                section.counters().leaks.incrementAndGet();
                LOG.warn("Pool \"{}\": {}", section.name(), message, origin.stack());
                events.publish(PoolEvent.Type.LEAK_SUSPECTED, age, message, origin.stack());
            }
        });
    }

    /** Whether a tick has work to come. */
    public boolean isWatching() {
        return !watched.isEmpty();
    }

    /** Refuses new borrows. Handles that are open still get connections, until the section is closed. */
    public void refuseNew() {
        closing = true;
    }

    public int open() {
        return open.get();
    }

    public int pinned() {
        if (!section.holdsByTransaction()) {
            return 0;
        }
        return (int) section.connections().stream()
                .filter(pooled ->
                        pooled.state() == Slot.State.LENT && pooled.session().pinnedBy() != null)
                .count();
    }

    @Override
    public boolean isClosed() {
        return section.phase() == Phase.CLOSED;
    }

    @Override
    public String name() {
        return section.name();
    }

    @Override
    public PoolSettings settings() {
        return section.settings();
    }

    @Override
    public boolean isMerelyBusy() {
        return section.percentLent() >= 100 && section.outage() == null;
    }

    @Override
    public void noteLateQuestionForId(GeneratedIds ids) {
        if (!asksForIdsAfterwards && !ids.canBeSet()) {
            doctor.accept(
                    "A borrower asked for lastval or currval after its transaction, so under hold=transaction handles"
                            + " now keep their connection from an insert to their next statement; use RETURNING or getGeneratedKeys.");
        }
        asksForIdsAfterwards = true;
    }

    @Override
    public boolean asksForIdsAfterwards() {
        return asksForIdsAfterwards;
    }
}
