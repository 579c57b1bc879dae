package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Baseline;
import dev.pulsepool.dialect.SessionAdapter;
import dev.pulsepool.dialect.WaysBack.Proof;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes each server session that a borrow has used back to its set-up: by a reset, or by setting its modes. */
final class SessionRestorer {

    private final MySqlShared shared;
    private final MySqlSetup setup;
    private final Connection connection;
    private final ServerSession first;
    private final @Nullable Route route;
    private final Baseline baseline;

    SessionRestorer(
            MySqlShared shared,
            MySqlSetup setup,
            Connection connection,
            ServerSession first,
            @Nullable Route route,
            Baseline baseline) {
        this.shared = shared;
        this.setup = setup;
        this.connection = connection;
        this.first = first;
        this.route = route;
        this.baseline = baseline;
    }

    /** The sessions that this borrow has used. Null if one of them is out of reach. */
    private @Nullable List<ServerSession> used() throws SQLException {
        if (route != null) {
            return route.used();
        }
        // A wrapper may have put another connection in its place.
        MySqlDriver now =
                first.driver().isKnown() ? MySqlDriver.under(connection).active() : first.driver();
        return first.is(now.sessionKey()) ? List.of(first) : null;
    }

    boolean reachesAll() throws SQLException {
        return used() != null;
    }

    /** See {@link SessionAdapter#reset}. */
    boolean reset(boolean atHome, Runnable unlocked) throws SQLException {
        List<ServerSession> used = used();
        if (used == null || shared.waysBack().ofReset() == Proof.WRONG) {
            return false;
        }
        for (ServerSession one : used) {
            Runnable whenCleared = one == used.get(used.size() - 1) ? unlocked : () -> {};
            if (!one.driver().alone(() -> reset(one, atHome && route == null, whenCleared))) {
                return false;
            }
        }
        resendModes();
        return true;
    }

    private boolean reset(ServerSession one, boolean atHome, Runnable whenCleared) throws SQLException {
        if (one.hasHiddenState() || !one.clear()) {
            return false;
        }
        whenCleared.run();
        try {
            if (!one.restore(atHome)) {
                return false;
            }
        } catch (SQLException e) {
            if (connection.isClosed() || shared.waysBack().ofReset() != Proof.UNTRIED) {
                throw e;
            }
            shared.waysBack().resetWentWrong("error " + e.getErrorCode() + " in setting its variables again");
            return false;
        }
        if (shared.setup().repeats() && one == first) {
            String home = one.identity().database();
            if (!atHome && home != null) {
                one.use(home);
            }
            setup.repeat(one);
            if (!one.restoreModes() || !one.restore(atHome)) {
                return false;
            }
        }
        leadHome(one);
        return one.verifyReset(atHome);
    }

    /** See {@link SessionAdapter#restoreModes}. */
    boolean restoreModes() throws SQLException {
        List<ServerSession> used = used();
        if (used == null) {
            return false;
        }
        for (ServerSession one : used) {
            if (!one.driver().alone(() -> restoreModes(one))) {
                return false;
            }
        }
        resendModes();
        return true;
    }

    private boolean restoreModes(ServerSession one) throws SQLException {
        boolean reached = one.restoreModes();
        if (reached) {
            leadHome(one);
        }
        return reached;
    }

    /** A later change of database would reach only one of a routed connection's hosts. */
    private void leadHome(ServerSession one) throws SQLException {
        String home = first.identity().database();
        if (route != null && home != null) {
            one.use(home);
        }
    }

    /** Each host's session is now as it was found, which may have been in the middle of a borrow with other modes. */
    private void resendModes() throws SQLException {
        if (route != null) {
            connection.setReadOnly(baseline.readOnly());
            connection.setTransactionIsolation(baseline.isolation());
            connection.setAutoCommit(baseline.autoCommit());
        }
    }
}
