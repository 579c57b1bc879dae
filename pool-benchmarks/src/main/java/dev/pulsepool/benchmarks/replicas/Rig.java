package dev.pulsepool.benchmarks.replicas;

import dev.pulsepool.benchmarks.support.Servers;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.ReplicaServer;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.sql.SQLException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** A primary and a replica of its own, on which applications are started. */
final class Rig implements AutoCloseable {
    private final JdbcFlavor flavor;
    private final Replication servers;
    private final TestDatabase database;

    Rig(JdbcFlavor flavor) throws SQLException {
        this.flavor = flavor;
        servers = Replication.launch(flavor, 1);
        try {
            database = servers.createDatabase();
            Application.createTable(database);
        } catch (SQLException | RuntimeException e) {
            servers.close();
            throw e;
        }
    }

    String serverName() throws SQLException {
        return Servers.nameOf(servers.primary());
    }

    ReplicaServer replica() {
        return servers.replica(0);
    }

    FaultRelay relayToPrimary() {
        return FaultRelay.to(servers.primary());
    }

    FaultRelay relayToReplica() {
        return FaultRelay.to(replica().server());
    }

    /** Without a relay, whose delay would give the replica time to catch up. */
    Application start(Entrant entrant) throws InterruptedException, ExecutionException {
        return start(entrant, database.url(flavor), replica().url(database, flavor), false);
    }

    Application startCounted(Entrant entrant, FaultRelay toPrimary, @Nullable FaultRelay toReplica)
            throws InterruptedException, ExecutionException {
        String replicaUrl = toReplica == null ? null : database.url(flavor, toReplica);
        return start(entrant, database.url(flavor, toPrimary), replicaUrl, false);
    }

    Application startForOutage(Entrant entrant, @Nullable FaultRelay toReplica)
            throws InterruptedException, ExecutionException {
        String replicaUrl = toReplica == null ? replica().url(database, flavor) : database.url(flavor, toReplica);
        return start(entrant, database.url(flavor), replicaUrl, true);
    }

    /** Returns once the application has written, and has read from the replica if it has one. */
    private Application start(Entrant entrant, String primaryUrl, @Nullable String replicaUrl, boolean impatient)
            throws InterruptedException, ExecutionException {
        // An earlier measure may have killed it.
        replica().server().start();
        servers.awaitCaughtUp();
        Application application = new Application(
                entrant.open(database, primaryUrl, replicaUrl, impatient),
                flavor,
                servers.primary().port());
        try {
            application.write(0);
            if (replicaUrl != null) {
                Tasks.retry(() -> readFromReplica(application));
            }
            return application;
        } catch (RuntimeException e) {
            application.close();
            throw e;
        }
    }

    private static Application.Read readFromReplica(Application application) {
        Application.Read read = application.read(0);
        if (!read.onReplica()) {
            throw new IllegalStateException("The replica serves no reads");
        }
        return read;
    }

    @Override
    public void close() {
        servers.close();
    }
}
