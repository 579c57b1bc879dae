package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.util.concurrent.Callable;
import javax.sql.DataSource;

/** Runs a program on HikariCP and then on this pool, each with a new database. */
final class BothPools {
    /** What an application does with its pool. */
    interface Program<T> {
        T run(Site site, DataSource pool) throws Exception;
    }

    private BothPools() {}

    /** The result on which the pools agree. */
    static <T> T result(JdbcFlavor flavor, Program<T> program) throws Exception {
        return result(flavor, Setup.PLAIN, program);
    }

    static <T> T result(JdbcFlavor flavor, Setup setup, Program<T> program) throws Exception {
        // Outside the control, so that a server that is not to be had skips the test.
        flavor.server();
        T expected = control(() -> run(Pool.HIKARI, flavor, setup, program));
        T actual = run(Pool.PULSE, flavor, setup, program);
        assertThat(actual).as("the result beside HikariCP's on %s", flavor).isEqualTo(expected);
        return actual;
    }

    /** Runs HikariCP's half, and tells its failure apart from one of this pool. */
    static <T> T control(Callable<T> onHikari) {
        try {
            return onHikari.call();
        } catch (Exception | AssertionError e) {
            throw new AssertionError("The program is at fault, as it fails on HikariCP too: " + e, e);
        }
    }

    /** Runs the program on one pool, for the cases in which the two differ on purpose. */
    static <T> T run(Pool pool, JdbcFlavor flavor, Setup setup, Program<T> program) throws Exception {
        try (Site site = new Site(flavor)) {
            TestDatabase database = site.database();
            try (Pool.Opened opened = pool.open(setup.url().apply(database.url(flavor)), database, setup, false)) {
                return program.run(site, opened.dataSource());
            }
        }
    }
}
