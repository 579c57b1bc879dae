package dev.pulsepool.operations;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ManualPool;
import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.testkit.FakeConnection;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(90)
class ExtensionsTest {
    @AutoClose
    final ManualPool pool = new ManualPool();

    private final List<StatementExecution> executions = new ArrayList<>();

    private final StatementInterceptor recorder = new StatementInterceptor() {
        @Override
        public void afterExecution(StatementExecution execution) {
            executions.add(execution);
        }

        @Override
        public boolean wantsParameters() {
            return true;
        }
    };

    static Stream<Throwable> failures() {
        return Stream.of(
                new SQLException("Broken", "08S01"), new IllegalStateException("Broken"), new LinkageError("Broken"));
    }

    @SuppressWarnings("unchecked")
    private static <T extends Throwable> boolean raise(Throwable failure) throws T {
        throw (T) failure;
    }

    @ParameterizedTest
    @MethodSource("failures")
    void validatorThatThrowsLosesNoConnectionOrPlace(Throwable failure) throws Exception {
        AtomicInteger failuresLeft = new AtomicInteger();
        pool.extensions.validator = connection -> failuresLeft.getAndDecrement() <= 0 || raise(failure);
        pool.start("max-size=1", "test-on-create=true", "test-on-return=true", "heartbeat.enabled=false");

        failuresLeft.set(2);
        pool.borrow().close();
        pool.advance(ofSeconds(5));

        execute(pool.borrow(), "SELECT 1");
        assertThat(pool.database.connections())
                .extracting(FakeConnection::isClosed)
                .containsExactly(true, true, false);
    }

    @ParameterizedTest
    @MethodSource("failures")
    void interceptorThatThrowsBlocksOnlyWhatIsNotYetSent(Throwable failure) throws Exception {
        pool.extensions.interceptors.add(new StatementInterceptor() {
            @Override
            public void beforeSend(String sql) {
                if (sql.startsWith("DROP")) {
                    raise(failure);
                }
            }

            @Override
            public void afterExecution(StatementExecution execution) {
                raise(failure);
            }
        });
        pool.extensions.interceptors.add(recorder);

        try (Connection connection = pool.start("max-size=1").borrow();
                Statement statement = connection.createStatement()) {
            assertThatThrownBy(() -> statement.execute("DROP a")).isInstanceOf(SQLException.class);
            assertThatThrownBy(() -> statement.addBatch("DROP b")).isInstanceOf(SQLException.class);
            assertThatThrownBy(() -> connection.prepareStatement("DROP c")).isInstanceOf(SQLException.class);
            assertThatThrownBy(() -> connection.prepareCall("DROP d")).isInstanceOf(SQLException.class);
            assertThat(statement.executeUpdate("INSERT kept")).isOne();
        }

        assertThat(pool.database.committed()).containsExactly("INSERT kept");
        assertThat(executions).extracting(StatementExecution::sql).containsExactly("INSERT kept");
        assertThat(pool.statistics().idle()).isOne();
        assertThat(pool.statistics().opened()).isOne();
    }

    @Test
    void interceptorSeesEachExecutionOnceWithRowsParametersAndFailure() throws Exception {
        pool.extensions.interceptors.add(recorder);
        SQLException duplicate = new SQLException("Duplicate", "23000");
        try (Connection connection = pool.start("init-sql=SET own").borrow()) {
            PreparedStatement prepared = connection.prepareStatement("SELECT ?");
            prepared.setInt(1, 7);
            ResultSet rows = prepared.executeQuery();
            rows.next();
            rows.close();

            Statement statement = connection.createStatement();
            statement.addBatch("INSERT a");
            statement.addBatch("INSERT b");
            statement.executeBatch();
            pool.database.failOnce("execute", duplicate);
            assertThatThrownBy(() -> statement.execute("INSERT c")).isSameAs(duplicate);
            statement.executeQuery("SELECT unread");
        }

        assertThat(executions)
                .extracting(execution -> execution.sql() + ": " + execution.rows())
                .containsExactly("SELECT ?: 1", "INSERT a: 1", "INSERT b: 1", "INSERT c: 0", "SELECT unread: 0");
        assertThat(executions.get(0).parameters()).isEqualTo(Map.of(1, 7));
        assertThat((Throwable) executions.get(3).failure()).isSameAs(duplicate);
    }

    @Test
    void interceptorsAlsoSeeAlternateUsersAndOneOffConnections() throws Exception {
        pool.extensions.interceptors.add(recorder);
        pool.start("alternate-users.enabled=true");
        execute(AlternateUsersTest.served(pool, () -> pool.engine().borrowAs("ann", "pw")), "INSERT a");
        execute(AlternateUsersTest.served(pool, pool.engine()::borrowOneOff), "INSERT b");
        assertThat(executions).extracting(StatementExecution::sql).containsExactly("INSERT a", "INSERT b");
    }
}
