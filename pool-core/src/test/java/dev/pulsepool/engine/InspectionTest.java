package dev.pulsepool.engine;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.ManualPool;
import dev.pulsepool.inspect.Activity;
import dev.pulsepool.inspect.Activity.Kind;
import dev.pulsepool.inspect.Inspection;
import dev.pulsepool.jdbc.WatchedHandle;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What the endpoint learns about holders. */
class InspectionTest {

    @AutoClose
    final ManualPool pool = new ManualPool();

    private final Inspection inspection = new Inspection(() -> "trace\nid");

    private void start(String... settings) {
        pool.extensions.borrowListeners.add(inspection);
        pool.start(settings);
    }

    private Inspection.Seen first() {
        return inspection.view().connections().get(0);
    }

    @Test
    void aLoanIsFollowedThroughItsTransactionByShapeAndTime() throws SQLException {
        start("max-size=1");
        Connection connection = pool.borrow();
        connection.setAutoCommit(false);
        PreparedStatement update = connection.prepareStatement("UPDATE t SET pin = 'hunter2' /* hunter3 */");
        assertThat(first().activity().kind()).isEqualTo(Kind.IDLE);
        pool.advance(ofSeconds(1));

        pool.database.hang("executeUpdate");
        CompletableFuture<Integer> running = pool.inBackground(update::executeUpdate);
        pool.until(() -> first().activity().kind() == Kind.RUNNING);
        pool.advance(ofSeconds(3));
        assertThat(first().activity())
                .isEqualTo(new Activity(Kind.RUNNING, ofSeconds(3), "UPDATE t SET pin = ?", "trace id"));

        pool.database.heal();
        running.join();
        pool.advance(ofSeconds(2));
        assertThat(first().activity())
                .isEqualTo(new Activity(Kind.IDLE_IN_TRANSACTION, ofSeconds(2), "UPDATE t SET pin = ?", "trace id"));

        connection.commit();
        assertThat(first().activity().kind()).isEqualTo(Kind.IDLE);
        connection.close();
        assertThat(first().activity()).isNull();
        pool.borrow();
        assertThat(first().activity().statement()).isNull();
    }

    @Test
    void aStackIsTakenOnlyWhileBorrowersWait() throws SQLException {
        start("max-size=1");
        pool.until(() -> pool.statistics().idle() == 1);
        pool.engine().borrow(0);
        assertThat(first().stack()).isEmpty();

        pool.startBorrow();

        assertThat(first().stack())
                .extracting(StackTraceElement::getMethodName)
                .contains("aStackIsTakenOnlyWhileBorrowersWait");
    }

    @Test
    void amongLoansOfOneTickTheViewAndTheTimeoutNameTheSameHolder() {
        start("max-size=4");
        pool.until(() -> pool.statistics().idle() == 4);
        for (int i = 0; i < 4; i++) {
            String name = "holder-" + i;
            pool.inBackground(() -> {
                        Thread.currentThread().setName(name);
                        return pool.engine().borrow(0);
                    })
                    .join();
        }

        assertThat(inspection.view().connections())
                .extracting(seen -> seen.info().id())
                .isSortedAccordingTo(Comparator.naturalOrder());
        assertThat(catchThrowable(() -> pool.engine().borrow(0)))
                .hasMessageContaining("by thread " + first().info().holder() + ")");
    }

    @Test
    void onceTheInspectionIsOverABorrowGetsAPlainHandle() throws SQLException {
        start("max-size=1");
        pool.borrow().close();

        pool.extensions.borrowListeners.clear();
        pool.engine().control().watchersChanged();

        assertThat(pool.borrow()).isNotInstanceOf(WatchedHandle.class);
        assertThat(first().activity()).isNull();
    }
}
