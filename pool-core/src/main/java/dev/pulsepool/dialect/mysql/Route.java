package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The server sessions that a routing driver has had a connection on, and those that the present borrow has used. */
final class Route {

    private static final int MAX_SESSIONS = 32;

    private final MySqlShared shared;
    private final MySqlSetup setup;
    private final Connection connection;
    private final Deque<ServerSession> known = new ArrayDeque<>();
    private final Set<ServerSession> used = new LinkedHashSet<>();

    // A borrower may have changed a session before the pool had read it, so there is no way back for that one.
    private boolean lost;

    Route(MySqlShared shared, MySqlSetup setup, Connection connection, ServerSession first) {
        this.shared = shared;
        this.setup = setup;
        this.connection = connection;
        known.add(first);
    }

    /** See {@link SessionAdapter#followRoute}. */
    void follow(boolean mayBeChanged) throws SQLException {
        MySqlDriver active;
        try {
            active = MySqlDriver.under(connection).active();
        } catch (DriverObject.OutOfReach betweenHosts) {
            lost |= mayBeChanged;
            return;
        }
        Object key = active.sessionKey();
        for (ServerSession session : known) {
            if (session.is(key)) {
                used.add(session);
                return;
            }
        }
        if (mayBeChanged) {
            lost = true;
            return;
        }
        ServerSession session = active.alone(() -> {
            setup.applyVariables(active);
            return new ServerSession(shared, active, MySqlIdentity.read(active.connection));
        });
        if (known.size() == MAX_SESSIONS) {
            lost |= used.remove(known.removeFirst());
        }
        known.add(session);
        used.add(session);
    }

    /** Those that are still open. Null if one of them has no way back. */
    @Nullable
    List<ServerSession> used() throws SQLException {
        List<ServerSession> open = new ArrayList<>();
        for (ServerSession session : used) {
            if (!session.driver().connection.isClosed()) {
                open.add(session);
            }
        }
        return lost ? null : open;
    }

    /** For a borrower who could reach any of them unseen. */
    void useAll() {
        used.addAll(known);
    }

    void forgetUse() {
        used.clear();
    }
}
