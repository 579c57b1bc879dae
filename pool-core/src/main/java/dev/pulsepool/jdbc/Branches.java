package dev.pulsepool.jdbc;

import dev.pulsepool.xa.Coordinator;
import dev.pulsepool.xa.GlobalTransaction;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A pool's branches by their transaction, and the borrow from a pool with XA. For any thread. */
public final class Branches {

    /** Where the handles come from that take a connection only when they need one. */
    public interface Source {
        DetachableHandle borrow(long timeoutNanos) throws SQLException;
    }

    /** Gives the handle itself, or one around it that sends reads to replicas. */
    public interface Routing {
        Connection of(DetachableHandle handle, Map<String, String> variables);
    }

    final String poolName;
    final Coordinator coordinator;
    private final Source source;
    private final Routing routing;
    private final boolean takesAtOnce;

    // A branch is here for as long as it has its connection, which bounds the map. The lists are never changed.
    private final Map<GlobalTransaction, List<Branch>> open = new ConcurrentHashMap<>();

    /** @param takesAtOnce whether a borrow outside a transaction waits for its connection, and keeps it */
    public Branches(String poolName, Coordinator coordinator, Source source, Routing routing, boolean takesAtOnce) {
        this.poolName = poolName;
        this.coordinator = coordinator;
        this.source = source;
        this.routing = routing;
        this.takesAtOnce = takesAtOnce;
    }

    public Connection borrow(long timeoutNanos, @Nullable String database, Map<String, String> variables)
            throws SQLException {
        XaLine home = newLine(timeoutNanos, variables);
        XaHandle handle = new XaHandle(this, home);
        try {
            GlobalTransaction current = coordinator.current();
            if (current != null) {
                handle.usedIn(current);
            } else if (takesAtOnce) {
                home.keepConnection();
            }
            if (database != null) {
                handle.enterDatabase(database);
            }
            return handle;
        } catch (SQLException | RuntimeException e) {
            handle.close();
            throw e;
        }
    }

    XaLine newLine(long timeoutNanos, Map<String, String> variables) throws SQLException {
        DetachableHandle handle = source.borrow(timeoutNanos);
        if (!variables.isEmpty()) {
            handle.place(null, variables);
        }
        return new XaLine(this, handle, routing.of(handle, variables), variables);
    }

    List<Branch> of(GlobalTransaction transaction) {
        return open.getOrDefault(transaction, List.of());
    }

    void add(Branch branch) {
        open.merge(
                branch.transaction,
                List.of(branch),
                (earlier, added) ->
                        Stream.concat(earlier.stream(), added.stream()).toList());
    }

    void remove(Branch branch) {
        open.computeIfPresent(branch.transaction, (transaction, all) -> {
            List<Branch> rest = all.size() == 1 && all.contains(branch)
                    ? List.of()
                    : all.stream().filter(other -> !other.equals(branch)).toList();
            return rest.isEmpty() ? null : rest;
        });
    }

    SQLException refusal(String why) {
        return new SQLException("Pool \"" + poolName + "\": " + why, "25000");
    }
}
