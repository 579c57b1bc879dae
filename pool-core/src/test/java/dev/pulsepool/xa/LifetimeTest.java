package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.xa.Bank.COUNT;
import static dev.pulsepool.xa.Bank.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.CloseReason;
import dev.pulsepool.ConnectionInfo;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.xa.Manager.Transaction;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;

@Tag("long")
class LifetimeTest {
    private static final Duration LIFETIME = Duration.ofMillis(100);

    @ParameterizedTest
    @EachFlavor
    void aConnectionThatOutlivesItsLifetimeInABranchRetiresOnlyAfterTheCommit(JdbcFlavor flavor) throws Exception {
        try (Bank bank = new Bank(flavor)) {
            int rows = 0;
            for (String hold : new String[] {"hold=borrow", "hold=transaction"}) {
                PulseDataSource pool = bank.pool(hold, "max-size=1", "eviction-interval=50ms");
                Transaction transaction = bank.manager.begin();
                execute(pool, insert(rows + 1));
                long id = pool.connections().get(0).id();

                pool.reconfigure(Map.of("max-lifetime", LIFETIME));
                Thread.sleep(4 * LIFETIME.toMillis());
                execute(pool, insert(rows + 2));
                assertThat(query(pool, COUNT)).isEqualTo("" + (rows + 2));
                transaction.prepare();
                Thread.sleep(LIFETIME.toMillis());
                assertThat(pool.connections()).map(ConnectionInfo::id).containsExactly(id);
                assertThat(bank.committed()).isEqualTo(rows);
                transaction.commit();

                rows += 2;
                assertThat(bank.committed()).isEqualTo(rows);
                await().until(() -> pool.connections().stream().noneMatch(each -> each.id() == id));
                await().until(() -> pool.statistics().closed(CloseReason.LIFETIME) > 0);
                pool.close();
            }
        }
    }
}
