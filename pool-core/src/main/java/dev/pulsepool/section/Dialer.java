package dev.pulsepool.section;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.connect.PhysicalConnection;
import dev.pulsepool.dialect.ConnectFault;
import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.events.EventBus;
import dev.pulsepool.lending.Lender;
import dev.pulsepool.server.DialGate;
import dev.pulsepool.server.Server;
import dev.pulsepool.threads.DeadlineExceeded;
import dev.pulsepool.threads.DriverCalls;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs every dial of a section and its heartbeat, and learns from them whether the server can be reached. Housekeeper
 * only, except where a method says otherwise.
 */
final class Dialer {

    private static final Logger LOG = LoggerFactory.getLogger(Dialer.class);
    private static final long MUTE_AFTER = TimeUnit.SECONDS.toNanos(1);
    private static final long LATEST_MUTE_AFTER = TimeUnit.SECONDS.toNanos(5);
    private static final long RATION = TimeUnit.SECONDS.toNanos(10);
    private static final int RATIONED_DIALS = 10;
    private static final int MOST_OVERDUE = 8;

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final DriverCalls calls;
    private final EventBus events;
    private final Server server;
    private final DialGate gate;
    private final int hosts;
    private final ErrorRules errors;
    private final Connector connector;
    private final Closer closer;
    private final Checker checker;
    private final RoleWatch role;
    private final DialPace pace = new DialPace();
    private final CredentialsWatch credentials;
    // Oldest first. Other threads read its size, so a dial leaves only after its client has heard the outcome.
    private final List<Dial> dials = new CopyOnWriteArrayList<>();

    // Whether the latest dial that ended was given no answer.
    private boolean metSilence;
    private boolean untriedLogin;
    private long connectTime;
    // Borrowers read it too.
    private volatile long lastSuccessAt = -1;
    private long lastLoginProofAt = -1;
    private int lastSuccessEpoch = -1;

    Dialer(
            SectionControl section,
            Lender<PooledConnection> lender,
            PoolServices pool,
            ErrorRules errors,
            Connector connector,
            Closer closer,
            Checker checker,
            RoleWatch role) {
        this.section = section;
        this.lender = lender;
        this.calls = pool.calls();
        this.events = pool.events();
        this.server = pool.server();
        this.gate = server.gate();
        this.hosts = pool.sources().hostCount();
        this.errors = errors;
        this.connector = connector;
        this.closer = closer;
        this.checker = checker;
        this.role = role;
        this.credentials = new CredentialsWatch(section, calls, connector, this::loginChanged);
    }

    /** Whether a dial may start now. In an outage that is one at a time, though a mute or overdue one does not count. */
    boolean mayDial(long now) {
        Outage outage = pace.outage();
        if (!pace.isDue(now, section.isInDemand())) {
            return false;
        }
        if (!gate.isOpen(now) && (metSilence || !dials.isEmpty() || !gate.admitsNewcomer())) {
            if (gate.isStalled() && outage == null) {
                // Another pool's dials speak for this one.
                pace.failed(now, ConnectFault.MUTE, null, now);
            }
            return false;
        }
        return !isRationed(now) && (outage == null || dials.stream().allMatch(dial -> dial.mute || dial.overdue));
    }

    /** Where dials never return, the last few that the limit allows are spread out, to outlast the outage. */
    private boolean isRationed(long now) {
        Outage outage = pace.outage();
        int stuck =
                calls.abandoned() + (int) dials.stream().filter(Dial::isOverdue).count();
        int left = section.abandonedCallLimit() - stuck;
        return outage != null
                && left < RATIONED_DIALS
                && (left <= 0 || now - outage.lastDialAt() < RATION << (RATIONED_DIALS - left));
    }

    /** Starts a dial, which {@link #mayDial} has allowed. */
    void dial(Dial.Client client, boolean spare) {
        long now = section.now();
        Dial dial = new Dial(client, spare, lender.epoch(), now);
        DriverCalls.Call<PhysicalConnection> call = calls.of(
                        () -> open(dial), physical -> opened(dial, physical), failure -> failed(dial, failure))
                .forHousekeeper()
                .ifUnwanted(Dialer::abortUnwanted);
        dial.call = call;
        call.start();
        dials.add(dial);
        untriedLogin = false;
        gate.started(dial, now);
        List<Dial> overdue = dials.stream()
                .filter(each -> each.overdue && !each.awaitingLogin)
                .toList();
        overdue.subList(0, Math.max(0, overdue.size() - MOST_OVERDUE)).forEach(Dial::end);
    }

    private PhysicalConnection open(Dial dial) throws Exception {
        Credentials login = connector.credentials();
        dial.used = login;
        dial.awaitingLogin = true;
        PhysicalConnection physical = connector.open(login, dial.socket, () -> {
            dial.loggedIn = true;
            dial.awaitingLogin = false;
        });
        if (section.settings().testOnCreate()) {
            try {
                checker.validate(physical);
            } catch (Throwable e) {
                abortUnwanted(physical);
                throw e;
            }
        }
        return physical;
    }

    // On the dial's own worker, which is still there when the pool has closed.
    private static void abortUnwanted(PhysicalConnection physical) {
        try {
            physical.abort();
        } catch (SQLException | RuntimeException e) {
            LOG.debug("An unwanted connection did not close cleanly", e);
        }
    }

    private void opened(Dial dial, PhysicalConnection physical) {
        long now = section.now();
        long took = now - dial.startedAt();
        try {
            gate.answered(dial, now);
            // Quick to follow a faster server, so that one cold first connect does not hold growth back for long.
            boolean telling = !dial.mute || connectTime == 0;
            long sample = telling ? took : Math.min(took, LATEST_MUTE_AFTER);
            connectTime = connectTime == 0 || sample < connectTime ? sample : (3 * connectTime + sample) / 4;
            metSilence = false;
            lastSuccessAt = now;
            lastLoginProofAt = now;
            lastSuccessEpoch = dial.epoch;
            pace.succeeded();
            role.dialled(physical.facts().readOnly());
            // Their places are of more use to a connection that works.
            dials.stream()
                    .filter(older -> older.mute && older.awaitingLogin && gate.isOvertaken(older))
                    .forEach(older -> tellFailure(older, null));
            if (!section.isRunning()) {
                closer.close(physical, () -> {});
                tellFailure(dial, null);
            } else if (dial.overdue) {
                dial.client.openedLate(physical, dial.epoch, took);
            } else {
                dial.client.opened(physical, dial.epoch, took);
            }
        } finally {
            dials.remove(dial);
        }
    }

    private void failed(Dial dial, Throwable failure) {
        long now = section.now();
        ConnectFault fault = null;
        try {
            if (!(failure instanceof CancellationException)) {
                dial.socket.cut();
                dial.neverConnected = ErrorRules.neverConnected(failure);
                fault = failure instanceof Connector.ProviderFailure
                        ? ConnectFault.OTHER
                        : errors.connectFault(failure);
                if (fault == ConnectFault.REFUSED && dial.hostsSkipped > 0) {
                    // The error may be the pool's own reset, and the next dial would meet the mute host again.
                    fault = ConnectFault.MUTE;
                }
                if (fault == ConnectFault.MUTE && dial.awaitingLogin && !gate.isOvertaken(dial)) {
                    gate.unanswered();
                } else if (fault != ConnectFault.MUTE && dial.used != null) {
                    gate.answered(dial, now);
                }
                learnFrom(dial, fault, failure, now);
            }
        } finally {
            metSilence = (fault == null || fault == ConnectFault.MUTE) && lastSuccessAt <= dial.startedAt();
            gate.ended(dial);
            tellFailure(dial, fault);
            dials.remove(dial);
        }
    }

    private void tellFailure(Dial dial, @Nullable ConnectFault fault) {
        if (!dial.overdue) {
            dial.overdue = true;
            dial.client.failed(fault);
        }
    }

    private void learnFrom(Dial dial, ConnectFault fault, Throwable failure, long now) {
        LOG.debug("Pool \"{}\": a connect failed", section.name(), failure);
        if (fault == ConnectFault.FULL) {
            server.wasFull(now);
            lastLoginProofAt = now;
            if (dial.spare) {
                pace.succeeded();
                return;
            }
            if (server.makeRoom(now)) {
                pace.pauseBriefly(now);
                return;
            }
        }
        if (fault != ConnectFault.MUTE || (lastSuccessAt <= dial.startedAt() && !dial.overdue)) {
            credentials.noteFailure(fault == ConnectFault.CREDENTIALS ? dial.used : null);
            report(dial.startedAt(), fault, failure, now);
        }
    }

    private void report(long dialStart, ConnectFault fault, Throwable failure, long now) {
        Outage former = pace.outage();
        pace.failed(dialStart, fault, failure, now);
        if (!fault.sparesOpenConnections() && (former == null || former.failure() == null)) {
            section.suspect("a connect failed");
        }
        events.publish(PoolEvent.Type.CONNECT_FAILED, now - dialStart, Failures.describe(failure), failure);
    }

    void tick(long now) {
        for (Dial dial : dials) {
            review(dial, now);
        }
        Outage outage = pace.outage();
        if (outage != null) {
            credentials.tick(now);
            long timeout = section.settings().connectTimeout().toNanos();
            if (outage.failure() == null
                    && now - outage.since() >= timeout
                    && dials.stream().allMatch(dial -> dial.overdue || dial.startedAt() > outage.since())) {
                // The dial that began the outage would have told, but it was given up early or was another pool's.
                report(outage.lastDialAt(), ConnectFault.MUTE, new DeadlineExceeded("A connect", timeout), now);
            }
        }
    }

    private void review(Dial dial, long now) {
        long timeout = section.settings().connectTimeout().toNanos();
        if (dial.loggedIn) {
            gate.answered(dial, now);
        }
        boolean hostsLeft = dial.awaitingLogin && dial.hasHostsLeft(hosts, now);
        long ownSilence = now - dial.heardAt(now);
        // Logins that take turns are heard one after another.
        long silence = dial.awaitingLogin ? Math.min(ownSilence, now - gate.lastAnswerAt()) : ownSilence;
        boolean overtaken = dial.awaitingLogin && gate.isOvertaken(dial);
        if (hostsLeft) {
            // Each host gets its share of connect-timeout, and the last as long as it takes.
            if (ownSilence >= timeout / hosts) {
                dial.skipHost(now);
            }
        } else if (overtaken && (ownSilence >= timeout || silence >= muteAfter())) {
            giveWay(dial, ownSilence >= timeout || dial.isUngreeted(), now);
        } else if (silence >= timeout && !dial.overdue) {
            passDeadline(dial, timeout, now);
        } else if (dial.awaitingLogin && !dial.mute && silence >= muteAfter() && !pace.risksLockout()) {
            // Servers delay repeated rejections on purpose, so after one a slow dial gets all its time.
            dial.mute = true;
            gate.unanswered();
            pace.failed(dial.startedAt(), ConnectFault.MUTE, null, now);
        }
    }

    /** The server has answered later dials, so this one frees its place, and ends if it is surely lost. */
    private void giveWay(Dial dial, boolean lost, long now) {
        if (!dial.overdue && lastSuccessAt <= dial.startedAt()) {
            // Those were other pools' dials. They keep the gate open, so this pool has to pace itself.
            pace.failed(dial.startedAt(), ConnectFault.MUTE, null, now);
            pace.backOffFromSilence(now);
        }
        tellFailure(dial, null);
        if (lost) {
            dial.end();
        }
    }

    /** The dial counts as failed and frees its place, but stays open while it may still be answered. */
    private void passDeadline(Dial dial, long timeout, long now) {
        // A slow provider or slow init SQL says nothing of the network.
        ConnectFault fault = dial.awaitingLogin ? ConnectFault.MUTE : ConnectFault.OTHER;
        if (dial.awaitingLogin) {
            gate.unanswered();
        }
        learnFrom(dial, fault, new DeadlineExceeded("A connect", timeout), now);
        tellFailure(dial, fault);
        if (dial.isUnconnected()) {
            dial.end();
        }
    }

    /** How long a dial may hear nothing before the next starts: longer for a server that is known to be slow. */
    private long muteAfter() {
        return Math.min(Math.max(MUTE_AFTER, 3 * Math.max(connectTime, checker.latency())), LATEST_MUTE_AFTER);
    }

    /** Gives up every dial under way. */
    void cancelAll() {
        dials.forEach(Dial::end);
    }

    /** A connection of the pool has closed. If the server was full, the next dial need not wait. */
    void placeFreed() {
        pace.placeFreed(section.now());
    }

    void loginChanged() {
        untriedLogin = true;
        pace.dialAtOnce();
    }

    /** Whether the login has changed since the last dial. */
    boolean hasUntriedLogin() {
        return untriedLogin;
    }

    /** Whether a login has succeeded since the last sign of trouble, so that many may be tried at once. */
    boolean isProven() {
        return lastSuccessEpoch == lender.epoch();
    }

    /** Whether dials go unanswered, and not even TCP connects. */
    boolean isUnreachable() {
        return gate.isUnreachable();
    }

    /** When a dial last succeeded, or -1. */
    long lastSuccessAt() {
        return lastSuccessAt;
    }

    /** When a dial last succeeded or lacked nothing but room, or -1. */
    long lastLoginProofAt() {
        return lastLoginProofAt;
    }

    long connectTime() {
        return connectTime;
    }

    /** The present outage, or null if the last dial succeeded. For any thread. */
    @Nullable
    Outage outage() {
        return pace.outage();
    }

    /** Dials under way. For any thread. */
    int dialling() {
        return dials.size();
    }
}
