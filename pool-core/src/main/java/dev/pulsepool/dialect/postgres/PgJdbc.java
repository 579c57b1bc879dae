package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.TransactionState;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What the pool needs of pgjdbc beyond JDBC, and the state that this driver keeps for a connection. */
final class PgJdbc {
    static final String CONNECTION = "org.postgresql.jdbc.PgConnection";

    /** By getter, the setter of each setting that {@code unwrap} leads to. */
    private static final Map<String, String> SETTINGS = Map.of(
            "getPrepareThreshold", "setPrepareThreshold",
            "getDefaultFetchSize", "setDefaultFetchSize",
            "getAutosave", "setAutosave",
            "getAdaptiveFetch", "setAdaptiveFetch",
            "getForceBinary", "setForceBinary",
            "getQueryTimeout", "setQueryTimeout",
            "isColumnSanitiserDisabled", "setDisableColumnSanitiser");

    private final Connection connection;
    private final DriverObject driver;

    private PgJdbc(Connection connection) {
        this.connection = connection;
        this.driver = DriverObject.of(connection);
    }

    /** Null if the connection is another driver's. */
    static @Nullable PgJdbc under(Connection connection) {
        Connection inner = DriverObject.unwrap(connection, CONNECTION);
        return inner != null && DriverObject.of(inner).has("getTransactionState") ? new PgJdbc(inner) : null;
    }

    /** Whether a wrapper still has this connection under it. */
    @SuppressWarnings("ReferenceEquality")
    boolean isUnder(Connection wrapper) {
        PgJdbc now = wrapper == connection ? this : under(wrapper);
        return now != null && now.connection == connection;
    }

    TransactionState transactionState() throws SQLException {
        return switch (String.valueOf(driver.call("getTransactionState").value())) {
            case "IDLE" -> TransactionState.NONE;
            case "FAILED" -> TransactionState.FAILED;
            default -> TransactionState.OPEN;
        };
    }

    /** Drops the notifications that have arrived and were not read. The connection's own method would wait for more. */
    void dropNotifications() throws SQLException {
        driver.call("getQueryExecutor").call("getNotifications");
    }

    /** Returns the mode to resume with. */
    Object suspendAutosave() throws SQLException {
        Object mode = Objects.requireNonNull(driver.call("getAutosave").value());
        driver.call("setAutosave", DriverObject.of(mode).call("of", "never").value());
        return mode;
    }

    void resumeAutosave(Object mode) throws SQLException {
        driver.call("setAutosave", mode);
    }

    Map<String, @Nullable Object> settings() throws SQLException {
        Map<String, @Nullable Object> values = new HashMap<>();
        for (String getter : SETTINGS.keySet()) {
            if (driver.has(getter)) {
                values.put(getter, driver.call(getter).value());
            }
        }
        return values;
    }

    void restore(String getter, @Nullable Object value) throws SQLException {
        driver.call(Objects.requireNonNull(SETTINGS.get(getter)), value);
    }
}
