package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.SQLInvalidAuthorizationSpecException;
import java.sql.SQLNonTransientConnectionException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A scriptable stand-in for a server and its driver. Make one per test and close it. */
public final class FakeDatabase extends Scriptable implements AutoCloseable {
    private static final AtomicInteger IDS = new AtomicInteger();

    private final String url = FakeDriver.PREFIX + IDS.incrementAndGet();
    private final List<FakeConnection> connections = new CopyOnWriteArrayList<>();
    private final List<String> committed = Collections.synchronizedList(new ArrayList<>());
    private final Map<String, Object> answers = new ConcurrentHashMap<>();
    private final AtomicInteger dials = new AtomicInteger();
    private final AtomicInteger open = new AtomicInteger();
    private final AtomicInteger peakOpen = new AtomicInteger();
    private volatile Map<String, String> passwords = Map.of();
    private volatile @Nullable SQLException refusal;

    private volatile Model model = (connection, method) -> {};

    /** A server's behaviour, which may delay or fail each call. */
    public interface Model {
        /** The method is named as in {@link Scriptable}. A dial has no connection yet. */
        void before(@Nullable FakeConnection connection, String method) throws SQLException;
    }

    public FakeDatabase() {
        FakeDriver.add(this);
    }

    public String url() {
        return url;
    }

    /** Connects as any application would, without credentials. */
    public Connection connect() throws SQLException {
        return DriverManager.getConnection(url);
    }

    /** Attempts to connect, whatever came of them. */
    public int dials() {
        return dials.get();
    }

    /** Connections that the client has neither closed nor aborted. A killed one still counts. */
    public int openCount() {
        return open.get();
    }

    public int peakOpenCount() {
        return peakOpen.get();
    }

    /** Every connection ever made, oldest first. */
    public List<FakeConnection> connections() {
        return List.copyOf(connections);
    }

    public List<FakeConnection> openConnections() {
        return connections.stream().filter(c -> !c.isClosed()).toList();
    }

    /** The SQL that took effect, on all connections, in the order it did. */
    public List<String> committed() {
        return List.copyOf(committed);
    }

    /** Fails each dial with SQLState 08001 until {@link #acceptConnects()}. */
    public void refuseConnects() {
        refuseConnects(new SQLNonTransientConnectionException("Connection refused", "08001"));
    }

    public void refuseConnects(SQLException failure) {
        refusal = failure;
    }

    public void acceptConnects() {
        refusal = null;
    }

    /** From now on only this login works. Others fail with SQLState 28000 and error 1045. */
    public void acceptOnly(String user, String password) {
        acceptOnly(Map.of(user, password));
    }

    /** From now on only these logins work. An empty map lets anyone in. */
    public void acceptOnly(Map<String, String> passwordsByUser) {
        passwords = Map.copyOf(passwordsByUser);
    }

    /** Sets the one value that a query returns. Queries without an answer return 1. */
    public void answer(String sql, Object value) {
        answers.put(sql, value);
    }

    public void behaveAs(Model behaviour) {
        model = behaviour;
    }

    Model model() {
        return model;
    }

    public void killAll() {
        connections.forEach(FakeConnection::kill);
    }

    /** Frees every hanging call and takes the URL out of service. */
    @Override
    public void close() {
        FakeDriver.remove(this);
        heal();
        connections.forEach(FakeConnection::heal);
    }

    Connection dial(Properties info) throws SQLException {
        dials.incrementAndGet();
        strike("connect");
        model.before(null, "connect");
        SQLException refused = refusal;
        if (refused != null) {
            throw refused;
        }
        Map<String, String> accepted = passwords;
        String user = info.getProperty("user", "");
        if (!accepted.isEmpty() && !info.getProperty("password", "").equals(accepted.get(user))) {
            throw new SQLInvalidAuthorizationSpecException("Access denied for user '" + user + "'", "28000", 1045);
        }
        FakeConnection connection = new FakeConnection(this, info);
        peakOpen.accumulateAndGet(open.incrementAndGet(), Math::max);
        connections.add(connection);
        return connection.jdbc();
    }

    Object answerTo(String sql) {
        return answers.getOrDefault(sql, 1);
    }

    void onCommit(List<String> sql) {
        committed.addAll(sql);
    }

    void onClose() {
        open.decrementAndGet();
    }
}
