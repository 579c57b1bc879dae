package dev.pulsepool.ordinary;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/**
 * Counts what a repeated borrow costs in the steady state, on a pool of one.
 *
 * <p>Cleaning may run after {@code close} returns, or wait for the next borrower. So the counters are read inside a
 * borrow of the meter's own, when nothing else can be under way. That borrow has a cost too and disturbs its
 * neighbours, alike in a short series and a long one: the difference of the two is free of it.
 */
final class WireMeter {
    /** Past the PostgreSQL driver's switch to server-prepared statements at the fifth use. */
    private static final int WARM_UP = 6;
    // Even, as some borrows take turns between two tenants.
    private static final int SHORT = 2;
    private static final int LONG = 10;
    private static final int BORROWS = LONG - SHORT;
    private static final int MAX_SERIES = 20;

    /** Sets a library up on a pool. */
    interface Workload {
        Borrow on(DataSource pool) throws Exception;
    }

    /** One borrow, which asserts its own result. Closing ends the library that it uses. */
    interface Borrow extends AutoCloseable {
        void run(int turn) throws Exception;

        @Override
        default void close() {}
    }

    private record Counts(long trips, long logins) {
        Counts minus(Counts other) {
            return new Counts(trips - other.trips, logins - other.logins);
        }

        Counts least(Counts other) {
            return new Counts(Math.min(trips, other.trips), Math.min(logins, other.logins));
        }
    }

    private final FaultRelay relay;
    private final DataSource pool;
    private final Borrow borrow;
    private Counts last = new Counts(0, 0);

    private WireMeter(FaultRelay relay, DataSource pool, Borrow borrow) {
        this.relay = relay;
        this.pool = pool;
        this.borrow = borrow;
    }

    static Cost measure(Pool pool, Site site, Setup setup, Workload workload) throws Exception {
        TestDatabase database = site.database();
        try (FaultRelay relay = FaultRelay.to(database.server());
                Pool.Opened opened =
                        pool.open(setup.url().apply(database.url(site.flavor(), relay)), database, setup, true);
                Borrow borrow = workload.on(opened.dataSource())) {
            return new WireMeter(relay, opened.dataSource(), borrow).steadyCost();
        }
    }

    private Cost steadyCost() throws Exception {
        series(WARM_UP);
        Counts few = series(SHORT);
        Counts many = series(LONG);
        // A pipelined request counts twice if an answer overtakes its second half. That only adds, and shows as a
        // fraction, so the least of further series counts.
        for (int i = 1; i < MAX_SERIES && many.minus(few).trips() % BORROWS != 0; i++) {
            few = few.least(series(SHORT));
            many = many.least(series(LONG));
        }
        Counts difference = many.minus(few);
        return new Cost(difference.trips() / (double) BORROWS, difference.logins() / (double) BORROWS);
    }

    private Counts series(int borrows) throws Exception {
        for (int turn = 0; turn < borrows; turn++) {
            borrow.run(turn);
        }
        Counts before = last;
        last = read();
        return last.minus(before);
    }

    private Counts read() throws SQLException {
        try (Connection connection = pool.getConnection();
                Statement statement = connection.createStatement()) {
            statement.execute("SELECT 1");
            return new Counts(relay.roundTrips(), relay.dials());
        }
    }
}
