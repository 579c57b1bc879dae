package example;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementInterceptor;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** An application's own implementations, which know no method or constant of a later release. */
final class Extensions implements PoolListener, BorrowListener, ConnectionValidator, StatementInterceptor {

    final Set<String> heard = ConcurrentHashMap.newKeySet();

    @Override
    public void onEvent(PoolEvent event) {
        heard.add(event.type().name());
    }

    @Override
    public void borrowed(long waitedNanos) {
        heard.add("borrowed");
    }

    @Override
    public void returned(long heldNanos) {
        heard.add("returned");
    }

    @Override
    public boolean isValid(Connection connection) throws SQLException {
        heard.add("validated");
        return connection.isValid(30);
    }

    @Override
    public void beforeSend(String sql) throws SQLException {
        if (sql.contains("forbidden")) {
            throw new SQLException("Refused by the application");
        }
    }

    @Override
    public boolean wantsParameters() {
        return true;
    }

    @Override
    public void afterExecution(StatementExecution execution) {
        heard.add(execution.sql() + " " + execution.parameters() + " " + execution.rows());
    }
}
