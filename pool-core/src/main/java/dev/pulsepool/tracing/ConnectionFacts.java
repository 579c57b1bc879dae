package dev.pulsepool.tracing;

import java.lang.reflect.Method;
import java.sql.Connection;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * What the agent noted about a connection as it was opened. It finds that by unwrapping, and a handle unwraps to
 * itself. Left alone it would parse the URL again for each borrow, and its spans would lack the user and the schema.
 */
public final class ConnectionFacts {

    private static final String AGENT = "io.opentelemetry.javaagent.";
    private static final @Nullable ConnectionFacts NOTES = find();

    private final Object field;
    private final Method get;
    private final Method set;

    private ConnectionFacts(Class<?> fields, Class<?> facts) throws ReflectiveOperationException {
        field = fields.getMethod("find", Class.class, Class.class).invoke(null, Connection.class, facts);
        get = fields.getMethod("get", Object.class);
        set = fields.getMethod("set", Object.class, Object.class);
    }

    /** Has the agent describe a handle as it does the driver's connection. Without the agent it does nothing. */
    public static void share(Connection physical, Connection handle) {
        if (NOTES != null) {
            NOTES.copy(physical, handle);
        }
    }

    private void copy(Connection from, Connection to) {
        try {
            Object facts = get.invoke(field, from);
            if (facts != null) {
                set.invoke(field, to, facts);
            }
        } catch (ReflectiveOperationException e) {
            LoggerFactory.getLogger(ConnectionFacts.class).debug("The agent's note could not be copied", e);
        }
    }

    private static @Nullable ConnectionFacts find() {
        try {
            return new ConnectionFacts(
                    Class.forName(AGENT + "shaded.instrumentation.api.util.VirtualField", false, null),
                    Class.forName(AGENT + "bootstrap.jdbc.DbInfo", false, null));
        } catch (ReflectiveOperationException | SecurityException | LinkageError absent) {
            // There is no agent, or it does not trace JDBC.
            return null;
        }
    }
}
