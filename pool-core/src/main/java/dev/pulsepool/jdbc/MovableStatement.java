package dev.pulsepool.jdbc;

import dev.pulsepool.FallbackReason;
import dev.pulsepool.jdbc.Loan.Call;
import dev.pulsepool.jdbc.ReplicaSource.Purpose;
import java.io.InputStream;
import java.io.Reader;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/**
 * A statement that was made on a replica. The server is chosen anew whenever it begins a transaction, and it is made
 * again there if that is another: a statement can outlive a transaction, and the next may be a write.
 */
final class MovableStatement implements InvocationHandler {
    private final RoutedLoan handle;
    private final @Nullable String sql;
    private final Call<? extends Statement> creation;
    private final StatementSetup setup = new StatementSetup();

    // The borrower's thread writes these. The statement is volatile for a cancel or a close from another.
    private volatile Statement statement;
    // Null once it is on the primary, where it stays.
    private @Nullable ReplicaLoan loan;
    private boolean closed;

    private MovableStatement(
            RoutedLoan handle, ReplicaLoan loan, @Nullable String sql, Call<? extends Statement> creation)
            throws SQLException {
        this.handle = handle;
        this.loan = loan;
        this.sql = sql;
        this.creation = creation;
        statement = loan.prepare(creation);
    }

    static <S extends Statement> S of(
            Class<S> type, RoutedLoan handle, ReplicaLoan loan, @Nullable String sql, Call<S> creation)
            throws SQLException {
        MovableStatement movable = new MovableStatement(handle, loan, sql, creation);
        S proxy = type.cast(
                Proxy.newProxyInstance(MovableStatement.class.getClassLoader(), new Class<?>[] {type}, movable));
        ((StatementHandle<?>) movable.statement).standIn = proxy;
        return proxy;
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws SQLException {
        Object own = StandIns.ownAnswer(proxy, method, arguments);
        if (own != null) {
            return own;
        }
        String name = method.getName();
        closed = closed || name.equals("close");
        if (loan == null || closed || name.equals("cancel")) {
            return StandIns.call(statement, method, arguments);
        }
        Statement self = (Statement) proxy;
        String text = arguments != null && arguments[0] instanceof String given ? given : sql;
        if (name.startsWith("execute")) {
            try (RoutedLoan.Step ignored = handle.step()) {
                return execute(self, text, method, arguments);
            }
        }
        if (name.equals("addBatch") || name.equals("unwrap") || hasStream(arguments)) {
            try (RoutedLoan.Step ignored = handle.step()) {
                settleDown(self, name.equals("addBatch") ? text : null);
            }
        }
        Object result = StandIns.call(statement, method, arguments);
        setup.note(method, arguments);
        return result;
    }

    private static boolean hasStream(Object @Nullable [] arguments) {
        return arguments != null
                && arguments.length > 1
                && (arguments[1] instanceof InputStream || arguments[1] instanceof Reader);
    }

    /** Before a call that could not be made again elsewhere. Outside a transaction only the primary is sure to do. */
    private void settleDown(Statement self, @Nullable String text) throws SQLException {
        checkNotClosed();
        ReplicaLoan target = handle.route(Purpose.PREPARE, text);
        boolean stays = target == null || target.isInTransaction() || target.binds();
        if (!stays) {
            target = handle.toPrimary(handle.onPrimary().wantsReadOnly() ? FallbackReason.STATEMENT : null);
        }
        moveTo(target, self);
    }

    private @Nullable Object execute(
            Statement self, @Nullable String text, Method method, Object @Nullable [] arguments) throws SQLException {
        checkNotClosed();
        boolean first = handle.reading() == null;
        ReplicaLoan target = handle.route(Purpose.RUN, text);
        try {
            moveTo(target, self);
        } catch (SQLException e) {
            if (target == null || !first || !target.isClosed()) {
                throw e;
            }
            target = handle.afterLoss(target, e);
            moveTo(null, self);
        }
        if (target == null) {
            return StandIns.call(statement, method, arguments);
        }
        boolean served = first;
        try {
            return StandIns.call(statement, method, arguments);
        } catch (SQLException e) {
            // Not after a lost connection: the statement may be what brought the replica down.
            if (!first || target.binds() || !target.wasRefused(e)) {
                throw e;
            }
            served = false;
            return onPrimaryAfterRefusal(target, self, method, arguments);
        } finally {
            if (text != null) {
                target.ran(text, handle.intentOf(text));
            }
            if (served) {
                handle.replicas.served(target);
            }
        }
    }

    private @Nullable Object onPrimaryAfterRefusal(
            ReplicaLoan refusing, Statement self, Method method, Object @Nullable [] arguments) throws SQLException {
        if (refusing.isInTransaction()) {
            refusing.finish(false);
        }
        moveTo(handle.toPrimary(FallbackReason.STATEMENT), self);
        return StandIns.call(statement, method, arguments);
    }

    /** One that has closed itself with its result must not come back to life elsewhere. A lost one may. */
    private void checkNotClosed() throws SQLException {
        if (loan != null && !loan.isClosed()) {
            ((StatementHandle<?>) statement).open();
        }
    }

    private void moveTo(@Nullable ReplicaLoan target, Statement self) throws SQLException {
        if (target != null && target.equals(loan)) {
            return;
        }
        Statement next = target != null ? target.prepare(creation) : creation.on(handle.primary);
        Statement unused = next;
        try {
            setup.applyTo(next);
            ((StatementHandle<?>) next).standIn = self;
            unused = statement;
            statement = next;
            loan = target;
        } finally {
            unused.close();
        }
    }
}
