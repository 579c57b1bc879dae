package dev.pulsepool.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.XAConnection;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;

/** What the pool knows of one vendor's two-phase commit. The defaults know nothing. */
public interface XaSupport {
    XaSupport UNKNOWN = new XaSupport() {};

    /** The driver's resource for one of its ordinary connections, or null if it has none that the pool knows. */
    default @Nullable XAResource resourceOf(Connection connection) throws SQLException {
        return null;
    }

    /** Whether {@link #resourceOf} also stands in for the resource of an {@code XADataSource} that the user has named. */
    default boolean replacesDriversResource() {
        return false;
    }

    /** What keeps this server or login from two-phase commit, with the cure, or null. */
    default @Nullable String obstacle(Connection connection) throws SQLException {
        return null;
    }

    /** Whether the server would obey a COMMIT in a branch, and so commit a part of the transaction. */
    default boolean obeysTransactionControl() {
        return false;
    }

    /** All that a {@code setSchema} replaces, for {@link #restoreSchemas}. */
    default @Nullable String readSchemas(Connection connection) throws SQLException {
        return connection.getSchema();
    }

    default void restoreSchemas(Connection connection, String read) throws SQLException {
        connection.setSchema(read);
    }

    /** Whether this answer to the commit of a recovered branch only says that the branch had changed nothing. */
    default boolean saysBranchWasEmpty(XAException answer) {
        return false;
    }

    /** Builds one of the driver's {@link XAConnection}s through its only public constructor. */
    static XAResource build(Connection own, String className, Object... arguments) throws SQLException {
        try {
            Object built =
                    DriverObject.of(own).sibling(className).getConstructors()[0].newInstance(arguments);
            return ((XAConnection) built).getXAResource();
        } catch (ReflectiveOperationException | RuntimeException missing) {
            throw new DriverObject.OutOfReach("XA connection", missing);
        }
    }
}
