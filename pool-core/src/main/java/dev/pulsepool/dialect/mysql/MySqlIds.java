package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.GeneratedIds;
import dev.pulsepool.dialect.Queries;
import java.lang.reflect.Field;
import java.lang.reflect.InaccessibleObjectException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** {@code LAST_INSERT_ID()}, and the id that both drivers keep from the answer to an insert. */
final class MySqlIds implements GeneratedIds {

    // The server hides the text of another account's procedure.
    private static final String READERS = "SELECT 1 FROM information_schema.ROUTINES"
            + " WHERE ROUTINE_TYPE = 'PROCEDURE' AND ROUTINE_SCHEMA NOT IN ('mysql', 'sys') AND"
            + " (COALESCE(LENGTH(ROUTINE_DEFINITION), 0) = 0 OR LOWER(ROUTINE_DEFINITION) LIKE '%last_insert_id%'"
            + " OR LOWER(ROUTINE_DEFINITION) LIKE '%@@%identity%') LIMIT 1";

    private final Connection connection;
    private final boolean readByProcedures;
    private final boolean reported;

    // Where the MariaDB driver keeps a statement's answer. JDBC shows its id only if the borrower has asked for keys.
    private final @Nullable Field answer;

    /** @param direct whether the connection's statements are the driver's own, and not proxies */
    MySqlIds(Connection connection, MySqlDriver driver, boolean direct, boolean readByProcedures) {
        this.readByProcedures = readByProcedures;
        this.connection = connection;
        answer = direct && driver instanceof MariaDbDriver ? answerField(connection) : null;
        reported = answer != null || (direct && driver instanceof ConnectorJ);
    }

    /** Whether this account may call a procedure whose text names the id, or is hidden. */
    static boolean findReaders(Connection connection) throws SQLException {
        try {
            return Queries.rows(connection, READERS, ResultSet::next);
        } catch (SQLException e) {
            Queries.tolerate(e, connection, "its procedures");
            return true;
        }
    }

    @Override
    public boolean mayBeReadByProcedures() {
        return readByProcedures;
    }

    private static @Nullable Field answerField(Connection connection) {
        try {
            Field field = DriverObject.of(connection)
                    .sibling("org.mariadb.jdbc.Statement")
                    .getDeclaredField("currResult");
            field.setAccessible(true);
            return field;
        } catch (SQLException | NoSuchFieldException | InaccessibleObjectException outOfReach) {
            return null;
        }
    }

    @Override
    public void forget() throws SQLException {
        set(0);
    }

    @Override
    public void set(long id) throws SQLException {
        Queries.execute(connection, "DO LAST_INSERT_ID(" + Long.toUnsignedString(id) + ")");
    }

    @Override
    public boolean canBeSet() {
        return true;
    }

    @Override
    public long read() throws SQLException {
        // Signed, as the drivers keep it.
        return Queries.firstRow(connection, "SELECT CAST(LAST_INSERT_ID() AS SIGNED) LIMIT 1", row -> row.getLong(1));
    }

    @Override
    public boolean keepsOlderWarnings() throws SQLException {
        return MySqlReplication.isMariaDb(connection);
    }

    @Override
    public boolean areReported() {
        return reported;
    }

    @Override
    public long reportedBy(Statement statement) throws SQLException {
        Object holder;
        try {
            holder = answer == null ? statement : answer.get(statement);
        } catch (IllegalAccessException | IllegalArgumentException outOfReach) {
            return 0;
        }
        String getter = answer == null ? "getLastInsertID" : "getLastInsertId";
        return holder != null && DriverObject.of(holder).has(getter)
                ? DriverObject.of(holder).call(getter).asLong()
                : 0;
    }
}
