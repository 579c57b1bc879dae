package dev.pulsepool.jdbc;

import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PulseDataSource;
import java.lang.reflect.Array;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Calls every method of every JDBC interface that has a handle, default methods included. */
class ForwardingTest {
    // The handles answer these themselves; HandleContractTest covers them.
    private static final Set<String> OWN =
            Set.of("close", "isClosed", "abort", "unwrap", "isWrapperFor", "getConnection", "getStatement");

    enum Kind {
        CONNECTION(Connection.class),
        STATEMENT(Statement.class),
        PREPARED(PreparedStatement.class),
        CALLABLE(CallableStatement.class),
        RESULT_SET(ResultSet.class),
        METADATA(DatabaseMetaData.class);

        private final Class<?> type;

        Kind(Class<?> type) {
            this.type = type;
        }

        Object from(Connection connection) throws SQLException {
            return switch (this) {
                case CONNECTION -> connection;
                case STATEMENT -> connection.createStatement();
                case PREPARED -> connection.prepareStatement("SELECT 1");
                case CALLABLE -> connection.prepareCall("SELECT 1");
                case RESULT_SET -> connection.createStatement().executeQuery("SELECT 1");
                case METADATA -> connection.getMetaData();
            };
        }

        List<Method> methods() {
            return Arrays.stream(type.getMethods())
                    .filter(method -> !Modifier.isStatic(method.getModifiers()) && !OWN.contains(method.getName()))
                    .sorted(Comparator.comparing(Method::getName).thenComparing(Method::toString))
                    .toList();
        }
    }

    /** What the driver's objects unwrap to. */
    interface Vendor {}

    private record Call(String signature, List<Object> arguments, Object result) {}

    private final Thread testThread = Thread.currentThread();
    private final List<Call> calls = new ArrayList<>();
    private String failing = "";
    private final Driver driver = echo(Driver.class);

    private PulseDataSource pool;

    @BeforeEach
    void startPool() throws SQLException {
        DriverManager.registerDriver(driver);
        pool = PulseDataSource.builder()
                .url("jdbc:echo:")
                .maxSize(1)
                .heartbeatEnabled(false)
                .failFastAfter(Duration.ZERO)
                .shutdownTimeout(ofMillis(1))
                .build();
    }

    @AfterEach
    void closePool() throws SQLException {
        pool.close();
        DriverManager.deregisterDriver(driver);
    }

    /** After an unwrap the pool answers nothing from its own record. */
    private Connection borrowUnwrapped() throws SQLException {
        Connection connection = pool.getConnection();
        connection.unwrap(Vendor.class);
        return connection;
    }

    @ParameterizedTest
    @EnumSource
    void everyMethodReachesTheDriverOnceWithItsArgumentsAndBringsItsResultBack(Kind kind) throws Exception {
        Object handle = kind.from(borrowUnwrapped());
        for (Method method : kind.methods()) {
            Object[] arguments = arguments(method);
            calls.clear();
            Object result = method.invoke(handle, arguments);

            List<Call> same = calls.stream()
                    .filter(call -> call.signature().equals(signature(method)))
                    .toList();
            // The pool reads the type map for itself too, since the borrower may change it in place.
            assertThat(same).as("%s", method).hasSize(method.getName().equals("getTypeMap") ? 2 : 1);
            // The pool puts an executor of its own in place of the borrower's.
            int first = method.getName().equals("setNetworkTimeout") ? 1 : 0;
            assertThat(same.get(0).arguments().subList(first, arguments.length))
                    .as("%s", method)
                    .isEqualTo(Arrays.asList(arguments).subList(first, arguments.length));
            if (Arrays.stream(Kind.values()).anyMatch(other -> other.type == method.getReturnType())) {
                assertThat(result).as("a handle from %s", method).isNotNull().isNotInstanceOf(Vendor.class);
            } else {
                assertThat(result).as("%s", method).isEqualTo(same.get(0).result());
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void everyMethodThrowsOnceTheConnectionIsClosedAndLeavesTheNextBorrowerAlone(Kind kind) throws Exception {
        Connection connection = pool.getConnection();
        Object handle = kind.from(connection);
        connection.close();
        pool.getConnection();
        // Metadata tries to borrow a connection of its own, and none is free.
        pool.reconfigure(Map.of("connection-timeout", "1ms"));
        calls.clear();

        for (Method method : kind.methods()) {
            if (method.getName().equals("isValid")) {
                assertThat(connection.isValid(1)).isFalse();
            } else if (method.getExceptionTypes().length > 0 && !namesTheProduct(method)) {
                assertThatThrownBy(() -> method.invoke(handle, arguments(method)), "%s", method)
                        .hasCauseInstanceOf(SQLException.class);
            }
        }
        assertThat(calls).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void fatalErrorFromAnyMethodEndsTheLoan(Kind kind) throws Exception {
        for (Method method : kind.methods()) {
            // isValid reports by its result, and setClientInfo has an exception of its own.
            if (List.of(method.getExceptionTypes()).contains(SQLException.class)
                    && !method.getName().equals("isValid")
                    && !namesTheProduct(method)) {
                Connection connection = borrowUnwrapped();
                Object handle = kind.from(connection);
                failing = signature(method);
                assertThatThrownBy(() -> method.invoke(handle, arguments(method)), "%s", method)
                        .hasCauseInstanceOf(SQLException.class);
                failing = "";
                assertThat(connection.isClosed()).as("%s", method).isTrue();
            }
        }
    }

    /** These never reach a server, so they go to the driver at any time. */
    private static boolean namesTheProduct(Method method) {
        return method.getDeclaringClass() == DatabaseMetaData.class
                && method.getName().matches("get.*Version|getDatabaseProductName|getDriverName|getURL");
    }

    /** A driver's object that notes each call of the test's thread, and gives a sample of the result's type. */
    private <T> T echo(Class<T> type) {
        InvocationHandler handler = (self, method, given) -> {
            Object result = switch (method.getName()) {
                case "equals" -> self == given[0];
                case "hashCode" -> System.identityHashCode(self);
                case "acceptsURL" -> given[0].equals("jdbc:echo:");
                case "connect" -> given[0].equals("jdbc:echo:") ? echo(Connection.class) : null;
                case "isClosed", "isReadOnly" -> false;
                default -> sample(method.getReturnType(), 1);
            };
            if (Thread.currentThread() == testThread && method.getDeclaringClass() != Object.class) {
                calls.add(new Call(signature(method), given == null ? List.of() : Arrays.asList(given), result));
                if (failing.equals(signature(method))) {
                    throw new SQLException("The link is down", "08S01");
                }
            }
            return result;
        };
        return type.cast(
                Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {type, Vendor.class}, handler));
    }

    private static String signature(Method method) {
        return method.getName() + Arrays.toString(method.getParameterTypes());
    }

    private Object[] arguments(Method method) {
        Class<?>[] types = method.getParameterTypes();
        return IntStream.range(0, types.length)
                .mapToObj(i -> sample(types[i], i + 2))
                .toArray();
    }

    /** Values differ by position, so that swapped arguments show. */
    private Object sample(Class<?> type, int position) {
        if (type.isArray()) {
            return Array.newInstance(type.getComponentType(), position);
        }
        if (type.isInterface()) {
            return type == Map.class ? new HashMap<>() : echo(type);
        }
        return switch (type.getSimpleName()) {
            case "boolean" -> position % 2 == 1;
            case "byte" -> (byte) position;
            case "short" -> (short) position;
            case "int" -> position;
            case "long" -> (long) position;
            case "float" -> (float) position;
            case "double" -> (double) position;
            case "String", "Object" -> "text" + position;
            case "Class" -> String.class;
            case "Properties" -> new Properties();
            default -> null;
        };
    }
}
