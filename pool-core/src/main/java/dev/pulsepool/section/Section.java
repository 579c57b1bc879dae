package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.Traits;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.lending.Waiter;
import dev.pulsepool.session.CleaningWatch;
import dev.pulsepool.session.WantedState;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.sql.SqlFeatures;
import dev.pulsepool.threads.Scheduler;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The connections of one server and one login, which can stand in for one another: their slots, their queue and their
 * upkeep. A pool has one main section, and secondary ones only while alternate users or one-off connections are about,
 * so no borrow has to ask whose a connection is. Safe for any thread, except where a method says otherwise.
 */
public final class Section implements SectionControl, Lender.Demand {

    private static final Logger LOG = LoggerFactory.getLogger(Section.class);

    private static final long HINT_LIFETIME = TimeUnit.SECONDS.toNanos(1);
    private static final long DEMAND_LASTS = TimeUnit.SECONDS.toNanos(2);

    private final String name;
    private final DialectChoice dialects;
    private final Scheduler scheduler;
    private final boolean opaqueLogin;
    private final AtomicLong lastConnectionId;
    private final List<Section> siblings;
    private final boolean secondary;
    private final @Nullable Interceptors interceptors;
    private final @Nullable WriteLog writes;

    private final Lender<PooledConnection> lender;
    private final CoarseClock clock;
    private final Counters counters;
    private final Capacity capacity;
    private final ErrorRules errors;
    private final CleaningWatch cleaning;
    private final Closer closer;
    private final HeldCalls held;
    private final LostHostWatch lostHosts;
    private final RoleWatch role;
    private final Checker checker;
    private final Dialer dialer;
    private final Grower grower;
    private final Evictor evictor;
    private final ConnectFailures connectFailures;
    private final DeadlockWatch deadlocks = new DeadlockWatch(this);
    private final Borrowing borrowing;
    private final Returning returning;
    private final LoanJudge judge;
    private final ModeMatch modeMatch;
    private final IdleLoanWatch idleLoans;

    // Written under the pool's control lock.
    private volatile PoolSettings settings;
    private volatile int queryTimeoutSeconds;
    private volatile Phase phase = Phase.RUNNING;

    // Set by the housekeeper while its next tick is far off. It sets this before it looks for waiters, and a waiter
    // joins the queue before it reads this, so one of them sees the other.
    private volatile boolean resting;

    // Written by borrowers. Racing writers differ by moments, so any may win.
    private volatile long demandUntil;
    // Written before the first round.
    private long startUntil;
    // Set by whoever changes settings, and taken down by the housekeeper.
    private final AtomicBoolean refillAsked = new AtomicBoolean();
    private final AtomicBoolean loginChanged = new AtomicBoolean();

    // Housekeeper only.
    private long hintsForgottenAt;

    /** @param limit what this section's places count toward */
    public Section(
            PoolServices pool,
            PoolSettings settings,
            Extensions extensions,
            Capacity limit,
            Counters counters,
            boolean secondary) {
        Sources sources = pool.sources();
        EventBus events = pool.events();
        this.name = pool.name();
        this.dialects = sources.dialect();
        this.scheduler = pool.scheduler();
        this.opaqueLogin = extensions.credentials != null || settings.url() == null;
        this.lastConnectionId = pool.lastConnectionId();
        this.siblings = pool.sections();
        this.secondary = secondary;
        this.writes = pool.writes();
        this.counters = counters;
        this.settings = settings;
        setSettings(settings);
        interceptors = Interceptors.of(name, extensions.allInterceptors());
        lender = new Lender<>(settings.fairQueue(), settings.lifo(), this);
        lender.setTime(now(), 0);
        clock = new CoarseClock(this, lender);
        capacity = new Capacity(() -> Integer.MAX_VALUE, limit);
        errors = new ErrorRules(dialects, settings);
        Doctor doctor = sources.doctor();
        Connector connector = new Connector(
                sources.source(), dialects, this::settings, extensions.credentials, secondary ? null : doctor);
        cleaning = new CleaningWatch(
                lender::loansEnded,
                counters.resets,
                sql -> SqlFeatures.shapeOf(sql, dialect().syntax()),
                doctor::report);
        closer = new Closer(this, lender, pool, counters, capacity);
        held = new HeldCalls(pool.calls());
        lostHosts = new LostHostWatch(this, lender, pool, closer);
        role = new RoleWatch(this);
        checker = new Checker(this, lender, held, closer, role, extensions.validator);
        dialer = new Dialer(this, lender, pool, errors, connector, closer, checker, role);
        grower = new Grower(this, lender, pool, held, role, counters, capacity, dialer, checker, closer);
        evictor = new Evictor(this, lender, dialer, grower, checker, closer);
        connectFailures = new ConnectFailures(this, lender, held, dialer);
        borrowing = new Borrowing(this, lender, events, counters, capacity, connectFailures, dialer, grower);
        returning = new Returning(this, lender, held, errors, closer, checker, cleaning);
        judge = new LoanJudge(this, errors, checker, closer, role);
        modeMatch = new ModeMatch(this, lender);
        idleLoans = new IdleLoanWatch(this, lender, doctor::report);
        siblings.add(this);
    }

    // A borrow

    /** Lends a ready connection without waiting, or returns null. */
    public @Nullable PooledConnection tryBorrow() {
        return lender.tryBorrow();
    }

    /** Waits for a connection. A negative timeout stands for {@code connection-timeout}. */
    public PooledConnection await(long timeoutNanos) throws SQLException {
        noteDemand();
        return borrowing.await(timeoutNanos, false);
    }

    /** Borrows for a handle that wants these modes. One that has worked already goes ahead of new borrowers. */
    public PooledConnection borrowFor(
            WantedState wanted, @Nullable PooledConnection previous, boolean hasWorked, long timeoutNanos)
            throws SQLException {
        PooledConnection ready =
                hasWorked || !lender.hasPriorityWaiters() ? modeMatch.tryBorrow(wanted, previous) : null;
        if (ready != null) {
            return ready;
        }
        noteDemand();
        return borrowing.await(timeoutNanos, hasWorked);
    }

    void noteDemand() {
        if (dialer.outage() != null) {
            demandUntil = lender.now() + DEMAND_LASTS;
        }
    }

    @Override
    public boolean isInDemand() {
        return lender.waiting() > 0
                || lender.now() < (dialer.lastSuccessAt() < 0 ? Math.max(demandUntil, startUntil) : demandUntil);
    }

    @Override
    public void catchUp() {
        clock.catchUp(now());
    }

    /** Borrows, waiting for {@code connection-timeout} at most. */
    public PooledConnection borrow() throws SQLException {
        PooledConnection ready = lender.tryBorrow();
        return ready != null ? ready : await(-1);
    }

    @Override
    public void waiting() {
        checker.checkForWaiters();
        if (capacity.hasRoom() || siblings.size() > 1 || resting) {
            wake();
        }
    }

    @Override
    public boolean refusing() {
        return phase == Phase.CLOSED || connectFailures.refusesAll();
    }

    // A loan

    /** Whether its borrowers give connections back between transactions. */
    public boolean holdsByTransaction() {
        return !secondary && settings.hold().equals("transaction");
    }

    public Dialect dialect() {
        return dialects.current();
    }

    public @Nullable Interceptors interceptors() {
        return interceptors;
    }

    /** Where its loans enter their commits. Null unless the pool has replicas. */
    public @Nullable WriteLog writes() {
        return writes;
    }

    /** The default for statements, rounded up to JDBC's whole seconds. */
    public int queryTimeoutSeconds() {
        return queryTimeoutSeconds;
    }

    /** Notes that the server has answered on this connection. */
    public void answered(PooledConnection pooled) {
        pooled.answered(lender.now());
    }

    /** Whether there was a sign of trouble since this connection last proved to work, and another could be had. */
    public boolean isSuspect(PooledConnection pooled) {
        return pooled.provenEpoch != lender.epoch() && isRunning();
    }

    public LoanJudge judge() {
        return judge;
    }

    /** Takes a connection from its holder and ends it. False if that loan was over already. */
    public boolean revoke(
            PooledConnection pooled, long lease, CloseReason reason, String why, @Nullable Throwable cause) {
        return closer.revoke(pooled, lease, reason, why, cause);
    }

    /** Takes connections back. A handle keeps it, so that a return is one call. */
    public Returning returning() {
        return returning;
    }

    // Signs of trouble

    @Override
    public void suspect(String sign) {
        LOG.debug("Pool \"{}\": checking all connections, because {}", name, sign);
        affected().forEach(section -> section.lender.raiseEpoch());
        wake();
    }

    @Override
    public void suspectKill(String sign) {
        long now = now();
        affected().forEach(section -> section.clock.openKillWindow(now));
        suspect(sign);
    }

    // What befalls a secondary section may be its login's alone.
    private List<Section> affected() {
        return secondary ? List.of(this) : siblings;
    }

    // Upkeep. All of it is for the housekeeper only.

    /** Does what time has made due. A review follows. */
    public void tick(long now, boolean serverIsOk) {
        if (now - hintsForgottenAt >= HINT_LIFETIME) {
            hintsForgottenAt = now;
            lender.forgetHints(now - HINT_LIFETIME);
        }
        lostHosts.tick(now);
        idleLoans.tick(now);
        if (isRunning()) {
            dialer.tick(now);
            evictor.tick(now, serverIsOk);
        }
    }

    /** Advances the coarse clock, and acts on the section as it is now. */
    public void review(long now) {
        clock.advance(now);
        checker.review(now);
        // In this order, a connection on its way out is seen either as holding its place or as having freed it.
        boolean holdsPlaces = capacity.taken() > grower.opening();
        if (closer.takeFreedPlace()) {
            dialer.placeFreed();
        }
        if (isRunning()) {
            if (loginChanged.getAndSet(false)) {
                dialer.loginChanged();
            }
            if (refillAsked.getAndSet(false)) {
                grower.refill();
            }
            grower.review(now, evictor.awaitsLoginProof());
        } else {
            dialer.cancelAll();
            held.dropLate(now, now);
        }
        connectFailures.review(now, holdsPlaces);
    }

    public long tickLength() {
        return clock.tickLength();
    }

    /**
     * Until when no tick is needed. That is no time at all unless every connection is idle and due for a check, so that
     * every borrower has to wait, and a waiter wakes a resting housekeeper.
     */
    public long quietUntil() {
        if (lender.waiting() > 0
                || dialer.dialling() > 0
                || closer.closing() > 0
                || dialer.outage() != null
                || role.isSearching()
                || !grower.isSatisfied()
                || clock.isInKillWindow()) {
            return 0;
        }
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.state() != Slot.State.IDLE || lender.isReady(pooled) || !lender.isTrusted(pooled)) {
                return 0;
            }
        }
        return isRunning() ? evictor.nextDueAt() : 0;
    }

    public boolean isResting() {
        return resting;
    }

    public void setResting(boolean rests) {
        resting = rests;
    }

    // Control and state

    /** Has the housekeeper take up new settings, or the work after a suspension. */
    public void settingsChanged(boolean newLogin) {
        loginChanged.compareAndSet(false, newLogin);
        refillAsked.set(true);
        wake();
    }

    /** Has the section grow to this size once. */
    public void growTo(int size) {
        grower.growTo(size);
    }

    /** The application waits this long for the first connection, which counts as a borrower's wait. */
    public void expectStartWithin(Duration time) {
        startUntil = now() + time.toNanos();
    }

    /** Whether that size is yet to be reached. */
    public boolean owesSize() {
        return grower.owesSize();
    }

    /** Nothing passes a check outside the running phase, so a new epoch is all it takes to stop lending. */
    public void enter(Phase next) {
        phase = next;
        lender.raiseEpoch();
        if (next == Phase.CLOSED) {
            lender.refuseWaiters();
        }
        wake();
    }

    /** Ends every connection that is left, and returns how many of them were lent. */
    public int endRemaining() {
        int lent = 0;
        for (PooledConnection pooled : lender.slots()) {
            if (closer.cancelAndRevoke(pooled, pooled.lease(), CloseReason.SHUTDOWN, "the pool was closed") != null) {
                lent++;
            } else {
                pooled.tryHold();
                closer.discard(pooled, CloseReason.SHUTDOWN);
            }
        }
        return lent;
    }

    /** Whether no connection is open or on its way. In the order of a connection's life, so that none slips by. */
    public boolean isDrained() {
        return dialer.dialling() == 0 && capacity.taken() == 0 && closer.closing() == 0;
    }

    public void setSettings(PoolSettings changed) {
        settings = changed;
        queryTimeoutSeconds = (int) changed.queryTimeout().plusMillis(999).toSeconds();
    }

    /** Reports frequent resets, if the counts as they are now show them. */
    public void reviewCleaning() {
        cleaning.review();
    }

    /** The connections at this moment. Do not change the list. */
    public List<PooledConnection> connections() {
        return lender.slots();
    }

    public int count(Slot.State state) {
        return lender.count(state);
    }

    public int waiters() {
        return lender.waiting();
    }

    List<Waiter> waits() {
        return lender.waits();
    }

    public DeadlockWatch deadlocks() {
        return deadlocks;
    }

    /** The sections whose connections count toward the same {@code max-size}, this one among them. */
    List<Section> sharingMaxSize() {
        return siblings.stream().filter(other -> other.counters == counters).toList();
    }

    /** The time of the last round, which costs no reading of the clock. */
    public long coarseNow() {
        return lender.now();
    }

    public int opening() {
        return grower.opening();
    }

    public int closing() {
        return closer.closing();
    }

    @Override
    public @Nullable Outage outage() {
        return dialer.outage();
    }

    public Capacity capacity() {
        return capacity;
    }

    public Counters counters() {
        return counters;
    }

    /** Makes the heartbeat that watches this section's server. */
    public Heartbeat newHeartbeat(PoolServices pool) {
        ServerHealth health = new ServerHealth(this, pool, dialer);
        PooledEvidence evidence = new PooledEvidence(this, lender, held, errors, closer, checker, health);
        return new Heartbeat(this, pool, errors, closer, dialer, grower, health, evidence);
    }

    /** Whether the settings do not show where and as whom it logs in. */
    boolean hasOpaqueLogin() {
        return opaqueLogin;
    }

    long lastDialSuccessAt() {
        return dialer.lastSuccessAt();
    }

    /** The pool's sections, this one among them. */
    List<Section> siblings() {
        return siblings;
    }

    @Override
    public int percentLent() {
        int lent = 0;
        for (Section section : siblings) {
            lent += section.counters == counters ? section.count(Slot.State.LENT) : 0;
        }
        return 100 * lent / settings.maxSize();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public PoolSettings settings() {
        return settings;
    }

    @Override
    public Traits traits() {
        return dialect().traits();
    }

    @Override
    public Phase phase() {
        return phase;
    }

    @Override
    public boolean isRunning() {
        return phase == Phase.RUNNING;
    }

    @Override
    public boolean isSecondary() {
        return secondary;
    }

    @Override
    public long nextConnectionId() {
        return lastConnectionId.incrementAndGet();
    }

    @Override
    public long now() {
        return scheduler.now();
    }

    @Override
    public void wake() {
        scheduler.wake();
    }
}
