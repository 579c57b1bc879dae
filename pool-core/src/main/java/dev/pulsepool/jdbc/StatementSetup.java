package dev.pulsepool.jdbc;

import java.lang.reflect.Method;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Calendar;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The latest of each parameter and option that a borrower has given a statement, to be given to another. */
final class StatementSetup {
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Call(Method method, Object @Nullable [] arguments) {}

    private final Map<Object, Call> options = new LinkedHashMap<>();
    private final Map<Object, Call> parameters = new LinkedHashMap<>();

    /** Notes a call that has succeeded, if it sets anything. */
    void note(Method method, Object @Nullable [] arguments) {
        String name = method.getName();
        if (name.equals("clearParameters")) {
            parameters.clear();
        } else if (name.equals("registerOutParameter") && arguments != null) {
            options.put(List.of(name, arguments[0]), new Call(method, arguments));
        } else if (name.equals("closeOnCompletion") || name.startsWith("set")) {
            if (method.getDeclaringClass() == Statement.class || arguments == null) {
                options.remove(name);
                options.put(name, new Call(method, arguments));
            } else {
                parameters.put(arguments[0], new Call(method, copied(arguments)));
            }
        }
    }

    /** Drivers take a value as it is when it is set, and the borrower may change it afterwards. */
    @SuppressWarnings("JavaUtilDate")
    private static Object[] copied(Object[] arguments) {
        for (int i = 1; i < arguments.length; i++) {
            if (arguments[i] instanceof Date date) {
                arguments[i] = date.clone();
            } else if (arguments[i] instanceof Calendar calendar) {
                arguments[i] = calendar.clone();
            } else if (arguments[i] instanceof byte[] bytes) {
                arguments[i] = bytes.clone();
            }
        }
        return arguments;
    }

    void applyTo(Statement statement) throws SQLException {
        for (Map<Object, Call> calls : List.of(options, parameters)) {
            for (Call call : calls.values()) {
                StandIns.call(statement, call.method, call.arguments);
            }
        }
    }
}
