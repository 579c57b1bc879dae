package dev.pulsepool.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.benchmarks.xa.XaDatabase;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Money moves between two databases while the JVM is killed and its connections are cut. */
@Tag("long")
class CrashTest {
    private static final long SEED = Long.getLong("crash.seed", 1);
    private static final int SCALE = Integer.getInteger("crash.scale", 1);

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    private Path home;

    @Test
    void noMoneyIsLostBetweenMySqlAndPostgres() throws Exception {
        try (TestServer mysql = XaDatabase.launchServer(JdbcFlavor.MYSQL);
                TestServer postgres = XaDatabase.launchServer(JdbcFlavor.POSTGRESQL);
                Books first = new Books(JdbcFlavor.MYSQL, mysql, 1);
                Books second = new Books(JdbcFlavor.POSTGRESQL, postgres, 2)) {
            survive("MySQL and PostgreSQL", first, second, 8, 42);
        }
    }

    /** Each pool's recovery is then shown the other's branches too. */
    @Test
    void noMoneyIsLostBetweenTwoDatabasesOfOneMariaDb() throws Exception {
        try (TestServer mariadb = XaDatabase.launchServer(JdbcFlavor.MARIADB);
                Books first = new Books(JdbcFlavor.MARIADB, mariadb, 1);
                Books second = new Books(JdbcFlavor.MARIADB, mariadb, 2)) {
            survive("MariaDB", first, second, 3, 12);
        }
    }

    private void survive(String title, Books first, Books second, int kills, int cuts) throws Exception {
        System.out.printf("Crash run on %s with -Dcrash.seed=%d -Dcrash.scale=%d%n", title, SEED, SCALE);
        try (CrashRun run = new CrashRun(List.of(first, second), home, SEED)) {
            run.inflict(kills * SCALE, cuts * SCALE);
            Duration settling = run.settle();

            List<Long> acknowledged = run.journal.read(Journal.Kind.COMMITTED);
            List<Long> rolledBack = run.journal.read(Journal.Kind.ROLLED_BACK);
            List<Long> shown = run.journal.read(Journal.Kind.SHOWN_IN_DOUBT);
            System.out.printf(
                    "%s: %s. Transfers: %d acknowledged, %d rolled back, %d unknown. Settled in %d ms.%n",
                    title,
                    run,
                    acknowledged.size(),
                    rolledBack.size(),
                    run.journal.read(Journal.Kind.UNKNOWN).size(),
                    settling.toMillis());

            assertThat(run.doubts.prepared()).as("still prepared; see %s", home).isEmpty();
            assertThat(run.doubts.logged()).as("still in the log; see %s", home).isEmpty();
            assertThat(run.shownInDoubt()).as("still shown as in doubt").isZero();
            assertBooksAgree(first, second, acknowledged, rolledBack);
            assertThat(List.of(first, second)).as("the other node's branches").allMatch(Books::hasForeignBranch);

            assertThat(run.leftByKills.values()).as("%s", run).allMatch(count -> count > 0);
            assertThat(shown).as("branches that the pools showed as in doubt").anyMatch(count -> count > 0);
        }
    }

    private static void assertBooksAgree(Books first, Books second, List<Long> acknowledged, List<Long> rolledBack) {
        Map<Long, Long> debits = first.transfers();
        Map<Long, Long> credits = second.transfers();
        assertThat(without(debits.keySet(), credits.keySet()))
                .as("only in the first database")
                .isEmpty();
        assertThat(without(credits.keySet(), debits.keySet()))
                .as("only in the second database")
                .isEmpty();
        assertThat(without(acknowledged, debits.keySet()))
                .as("acknowledged and lost")
                .isEmpty();
        assertThat(rolledBack.stream().filter(debits::containsKey))
                .as("rolled back and stored")
                .isEmpty();

        long opening = Books.ACCOUNTS * Books.OPENING_BALANCE;
        long moved = credits.values().stream().mapToLong(Long::longValue).sum();
        assertThat(first.total() + second.total()).as("the total").isEqualTo(2 * opening);
        assertThat(second.total()).as("the balances follow the transfers").isEqualTo(opening + moved);
    }

    private static List<Long> without(Collection<Long> ids, Set<Long> others) {
        return ids.stream().filter(id -> !others.contains(id)).toList();
    }
}
