package dev.pulsepool.faults;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.faults.Waiting.eventually;
import static dev.pulsepool.faults.Waiting.inBackground;
import static dev.pulsepool.faults.Waiting.resultOf;
import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.Future;
import javax.sql.DataSource;

/** A borrower's query that waits for a lock, which a connection past the relay holds. */
final class SlowQuery implements AutoCloseable {

    final Future<String> result;

    private final Scene scene;
    private final Connection holder;

    SlowQuery(Scene scene, DataSource pool) throws SQLException {
        this.scene = scene;
        String lock = scene.isPostgres()
                ? "SELECT 1 FROM pg_advisory_lock(" + scene.relay.port() + ")"
                : "SELECT GET_LOCK('" + scene.name + "', 170)";
        String running = scene.isPostgres()
                ? "SELECT COUNT(*) FROM pg_stat_activity WHERE wait_event = 'advisory' AND usename = '"
                : "SELECT COUNT(*) FROM information_schema.processlist WHERE state = 'User lock' AND user = '";
        holder = scene.database.connect(scene.flavor);
        execute(holder, lock);
        result = inBackground(() -> query(pool, lock));
        eventually()
                .until(() ->
                        query(holder, running + scene.database.user() + "'").equals("1"));
    }

    String holdersSession() throws SQLException {
        return scene.sessionOf(holder);
    }

    /** Lets the query finish, and fails unless its borrower gets the result. */
    void finish() throws Exception {
        holder.close();
        assertThat(resultOf(result)).isEqualTo("1");
    }

    @Override
    public void close() throws SQLException {
        holder.close();
    }
}
