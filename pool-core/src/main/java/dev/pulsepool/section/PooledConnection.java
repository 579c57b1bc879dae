package dev.pulsepool.section;

import dev.pulsepool.CloseReason;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.lending.Slot;
import dev.pulsepool.session.Session;
import java.sql.Connection;
import java.sql.Statement;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A physical connection in its slot, with what upkeep knows about it. */
public final class PooledConnection extends Slot {

    private static final double LIFETIME_JITTER = 0.1;

    private final long id;
    private final PhysicalConnection physical;
    private final Connection connection;
    private final Session session;
    private final long openedAt;
    private final long madeAt;
    private final double lifetimeShare = 1 - ThreadLocalRandom.current().nextDouble(LIFETIME_JITTER);

    // When the server last answered on it. Written by the owner without a fence: the housekeeper may read an older
    // value, which can only bring a check forward.
    private long answeredAt;

    // Set before distrust(), and read after trust(): whichever comes second, a marked connection is not lent.
    private volatile @Nullable CloseReason retirementReason;

    // Set before the revocation that it explains.
    private volatile @Nullable Revocation revocation;

    // The last epoch in which it was seen to work, and its server's role then. Written by the owner.
    volatile int provenEpoch;
    volatile boolean onReadOnlyServer;

    // Written by the borrower without a fence. They are read about a call that has waited for the server, or to cancel
    // a statement that the driver knows to have ended if the value is stale. The count is odd during a call.
    private int callSteps;
    private @Nullable Statement running;
    // Those of the last inspected loan. Written by its borrower without a fence: they know their own lease.
    private @Nullable LoanNotes notes;
    // Written by whoever begins or ends the branch.
    private volatile boolean inBranch;

    // Whether the driver is told where each borrow begins and ends.
    private final boolean marksRequests;

    PooledConnection(long id, PhysicalConnection physical, long now, long exactNow) {
        super(now);
        this.id = id;
        this.physical = physical;
        this.connection = physical.connection();
        this.session = physical.session();
        this.marksRequests = physical.wantsRequestBoundaries();
        this.openedAt = now;
        this.madeAt = exactNow;
        this.answeredAt = now;
        this.onReadOnlyServer = physical.facts().readOnly();
    }

    /** Why the pool took a connection from its holder. */
    public record Revocation(String why, @Nullable Throwable cause) {}

    public long id() {
        return id;
    }

    public PhysicalConnection physical() {
        return physical;
    }

    public Connection connection() {
        return connection;
    }

    public Session session() {
        return session;
    }

    public long openedAt() {
        return openedAt;
    }

    /** A time at which it was open for certain. {@link #openedAt} is by the coarse clock, and can be earlier. */
    public long madeAt() {
        return madeAt;
    }

    long expiresAt(long maxLifetime) {
        return openedAt + (long) (maxLifetime * lifetimeShare);
    }

    /** Records that it worked in a call that began in this epoch. Only for the owner. */
    void proven(int epoch, long now) {
        provenEpoch = epoch;
        answeredAt = now;
        trust(epoch, now);
        if (retirementReason != null) {
            distrust();
        }
    }

    /** Has it checked before its next loan, as after a sign of trouble. */
    void suspect() {
        provenEpoch = -1;
        distrust();
    }

    /** The borrower makes a call that may wait for the server. */
    public void callBegins() {
        callSteps |= 1;
    }

    public void callEnds() {
        callSteps = (callSteps | 1) + 1;
    }

    public boolean isInCall() {
        return (callSteps & 1) != 0;
    }

    int callsEnded() {
        return callSteps >>> 1;
    }

    /** Notes the driver's statement that is executing, or with null that none is. */
    public void setRunning(@Nullable Statement statement) {
        running = statement;
    }

    @Nullable
    Statement running() {
        return running;
    }

    public void setNotes(LoanNotes ofThisLoan) {
        notes = ofThisLoan;
    }

    public @Nullable LoanNotes notes() {
        return notes;
    }

    /** Whether it carries a branch of a global transaction, which is not the pool's to end. */
    public boolean isInBranch() {
        return inBranch;
    }

    public void setInBranch(boolean carries) {
        inBranch = carries;
    }

    boolean marksRequests() {
        return marksRequests;
    }

    /** A borrow begins. */
    public void beginRequest() {
        if (marksRequests) {
            physical.markRequest(true);
        }
    }

    public void answered(long now) {
        answeredAt = now;
    }

    public long answeredAt() {
        return answeredAt;
    }

    /** Has the connection retired as soon as no borrower holds it. Any thread may call this. */
    public void markForRetirement(CloseReason reason) {
        if (retirementReason == null) {
            retirementReason = reason;
        }
        distrust();
    }

    @Nullable
    CloseReason retirementReason() {
        return retirementReason;
    }

    public boolean isMarkedForRetirement() {
        return retirementReason != null;
    }

    boolean tryRevoke(long lease, Revocation why) {
        if (!isLentUnder(lease)) {
            return false;
        }
        revocation = why;
        return tryRevoke(lease);
    }

    /** Why the loan under this lease was ended for its holder, or null if it was not. */
    public @Nullable Revocation revocationOf(long lease) {
        return wasRevoked(lease) ? revocation : null;
    }
}
