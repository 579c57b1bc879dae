package dev.pulsepool.sessions;

import dev.pulsepool.Databases;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.SQLException;
import java.time.Duration;

/** A database behind a relay that counts round trips. */
final class Wire implements AutoCloseable {

    interface Work {
        void run() throws SQLException;
    }

    final TestDatabase database;
    final FaultRelay relay;
    private final JdbcFlavor flavor;

    Wire(JdbcFlavor flavor) {
        this.flavor = flavor;
        database = flavor.server().createDatabase();
        relay = FaultRelay.to(flavor.server());
    }

    /** A pool that sends nothing by itself, so that every trip is owed to a borrower. */
    PulseDataSource.Builder poolOfOne() {
        return Databases.poolOn(database, flavor)
                .url(database.url(flavor, relay))
                .maxSize(1)
                .heartbeatEnabled(false)
                .validationInterval(Duration.ZERO);
    }

    long tripsOf(Work work) throws SQLException {
        long before = relay.roundTrips();
        work.run();
        return relay.roundTrips() - before;
    }

    @Override
    public void close() {
        relay.close();
        database.close();
    }
}
