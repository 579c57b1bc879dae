package dev.pulsepool.testkit;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The server's view of one connection to a {@link FakeDatabase}. A JDBC connection, pooled or not, unwraps to it.
 *
 * <p>It starts in auto-commit, writable, at REPEATABLE READ, in catalog {@code main} and schema {@code public}. SQL is
 * recorded and never interpreted. Reading state here is not recorded as a call.
 */
public final class FakeConnection extends Scriptable {
    private static final Set<String> ALLOWED_WHEN_DEAD = Set.of(
            "close",
            "abort",
            "isClosed",
            "isValid",
            "Statement.close",
            "Statement.isClosed",
            "ResultSet.close",
            "ResultSet.isClosed");

    private final FakeDatabase database;
    private final Properties properties = new Properties();
    private final Session session = new Session();
    private final Connection jdbc = session.as(Connection.class);

    // Guarded by this, which is never held while a fault strikes.
    private final List<String> calls = new ArrayList<>();
    private final List<String> sql = new ArrayList<>();
    private final List<String> pending = new ArrayList<>();
    private final List<String> committed = new ArrayList<>();
    private final List<FakeStatement> statements = new ArrayList<>();
    private final Properties clientInfo = new Properties();
    private boolean closed;
    private boolean aborted;
    private boolean killed;

    FakeConnection(FakeDatabase database, Properties info) {
        this.database = database;
        info.stringPropertyNames().forEach(key -> properties.setProperty(key, info.getProperty(key)));
        session.put("AutoCommit", true);
        session.put("TransactionIsolation", Connection.TRANSACTION_REPEATABLE_READ);
        session.put("Holdability", ResultSet.HOLD_CURSORS_OVER_COMMIT);
        session.put("NetworkTimeout", 0);
        session.put("Catalog", "main");
        session.put("Schema", "public");
        session.put("TypeMap", new HashMap<String, Class<?>>());
    }

    /** The fake behind a connection. Through a pool this is an {@code unwrap}, which the pool may notice. */
    public static FakeConnection of(Connection connection) throws SQLException {
        return connection.unwrap(FakeConnection.class);
    }

    /** The object that the driver handed out. */
    public Connection jdbc() {
        return jdbc;
    }

    /** Every call so far with its plain arguments, such as {@code setAutoCommit(false)} or {@code commit()}. */
    public synchronized List<String> calls() {
        return List.copyOf(calls);
    }

    /** How often a method was called. See {@link Scriptable} for the names. */
    public synchronized int count(String method) {
        return (int)
                calls.stream().filter(call -> call.startsWith(method + "(")).count();
    }

    /** Forgets the calls and SQL recorded so far. State is kept. */
    public synchronized void clearCalls() {
        calls.clear();
        sql.clear();
    }

    /** The SQL that reached the server, in order. */
    public synchronized List<String> sql() {
        return List.copyOf(sql);
    }

    /** The SQL of the open transaction. */
    public synchronized List<String> pending() {
        return List.copyOf(pending);
    }

    public synchronized List<String> committed() {
        return List.copyOf(committed);
    }

    public synchronized int openStatements() {
        return statements.size();
    }

    public boolean autoCommit() {
        return Objects.equals(session.get("AutoCommit"), true);
    }

    public boolean readOnly() {
        return Objects.equals(session.get("ReadOnly"), true);
    }

    public int isolation() {
        return number("TransactionIsolation");
    }

    public int networkTimeout() {
        return number("NetworkTimeout");
    }

    public @Nullable String catalog() {
        return (String) session.get("Catalog");
    }

    public @Nullable String schema() {
        return (String) session.get("Schema");
    }

    public @Nullable String user() {
        return property("user");
    }

    public @Nullable String password() {
        return property("password");
    }

    /** A property that was passed to the driver. */
    public @Nullable String property(String name) {
        return properties.getProperty(name);
    }

    /** Whether the client closed or aborted it. */
    public synchronized boolean isClosed() {
        return closed;
    }

    public synchronized boolean isAborted() {
        return aborted;
    }

    public synchronized boolean isKilled() {
        return killed;
    }

    /** Drops the session on the server's side: calls then throw SQLState 08S01, and {@code isValid} is false. */
    public synchronized void kill() {
        killed = true;
        pending.clear();
    }

    @Override
    public String toString() {
        return database.url() + " connection " + database.connections().indexOf(this);
    }

    FakeDatabase database() {
        return database;
    }

    /** Records a call, plays the faults scripted for it, and refuses it on a dead connection. */
    void enter(String method, Object[] args) throws SQLException {
        String plainArgs = Arrays.stream(args)
                .filter(arg -> arg == null || arg instanceof String || arg instanceof Number || arg instanceof Boolean)
                .map(String::valueOf)
                .collect(Collectors.joining(", "));
        synchronized (this) {
            calls.add(method + "(" + plainArgs + ")");
        }
        checkAlive(method);
        database.model().before(this, method);
        database.strike(method);
        strike(method);
        checkAlive(method);
    }

    synchronized void run(String text) throws SQLException {
        checkAlive("execute");
        sql.add(text);
        pending.add(text);
        if (autoCommit()) {
            commit();
        }
    }

    synchronized boolean isOpen(FakeStatement statement) {
        return statements.contains(statement);
    }

    synchronized void onClose(FakeStatement statement) {
        statements.remove(statement);
    }

    private synchronized void checkAlive(String method) throws SQLException {
        if (ALLOWED_WHEN_DEAD.contains(method)) {
            return;
        }
        if (closed) {
            throw new SQLNonTransientConnectionException("The connection is closed", "08003");
        }
        if (killed) {
            throw new SQLNonTransientConnectionException("The server dropped the connection", "08S01");
        }
    }

    private int number(String property) {
        return (Integer) Objects.requireNonNull(session.get(property));
    }

    private synchronized void commit() {
        committed.addAll(pending);
        database.onCommit(pending);
        pending.clear();
    }

    private synchronized void end(boolean byAbort) {
        aborted |= byAbort;
        if (!closed) {
            closed = true;
            pending.clear();
            statements.clear();
            database.onClose();
        }
    }

    private synchronized @Nullable Object answer(Method method, Object[] args) throws SQLException {
        return switch (method.getName()) {
            case "isClosed" -> closed;
            case "isValid" -> !closed && !killed;
            case "createStatement", "prepareStatement", "prepareCall" -> {
                FakeStatement statement =
                        new FakeStatement(this, args.length > 0 && args[0] instanceof String text ? text : "");
                statements.add(statement);
                yield statement.as(method.getReturnType());
            }
            case "getMetaData" -> new FakeMetaData(this).as(DatabaseMetaData.class);
            case "setSavepoint" -> new Mark(pending.size());
            case "getClientInfo" -> args.length == 0 ? clientInfo.clone() : clientInfo.getProperty((String) args[0]);
            case "nativeSQL" -> args[0];
            default -> {
                change(method.getName(), args);
                yield session.property(method, args);
            }
        };
    }

    private synchronized void change(String method, Object[] args) throws SQLException {
        switch (method) {
            case "close", "abort" -> end(method.equals("abort"));
            case "setNetworkTimeout" -> session.put("NetworkTimeout", args[1]);
            case "setClientInfo" -> setClientInfo(args);
            case "setAutoCommit" -> {
                if ((Boolean) args[0]) {
                    commit();
                }
            }
            case "commit" -> {
                requireTransaction(method);
                commit();
            }
            case "rollback" -> {
                requireTransaction(method);
                int kept = args.length == 0 ? 0 : Math.min(((Savepoint) args[0]).getSavepointId(), pending.size());
                pending.subList(kept, pending.size()).clear();
            }
            default -> {}
        }
    }

    private void setClientInfo(Object[] args) {
        if (args[0] instanceof Properties all) {
            clientInfo.clear();
            clientInfo.putAll(all);
        } else if (args[1] == null) {
            clientInfo.remove(args[0]);
        } else {
            clientInfo.put(args[0], args[1]);
        }
    }

    private void requireTransaction(String method) throws SQLException {
        if (autoCommit()) {
            throw new SQLException("Cannot " + method + " in auto-commit mode", "25000");
        }
    }

    private final class Session extends FakeObject {
        @Override
        @Nullable
        Object call(Object self, Method method, Object[] args) throws SQLException {
            enter(method.getName(), args);
            return answer(method, args);
        }

        @Override
        Object unwrapped() {
            return FakeConnection.this;
        }
    }

    private record Mark(int position) implements Savepoint {
        @Override
        public int getSavepointId() {
            return position;
        }

        @Override
        public String getSavepointName() {
            return "after " + position;
        }
    }
}
