package dev.pulsepool.testkit;

import java.time.Duration;
import java.util.List;

/** A streaming hot standby. */
final class PostgresReplica extends AbstractReplica<EmbeddedPostgres> {
    PostgresReplica(EmbeddedPostgres primary, EmbeddedPostgres server) {
        super(primary, server);
    }

    /** Starts the primary as number 0, and a standby as any other. */
    static EmbeddedPostgres launch(int number, String... options) {
        // Each CREATE DATABASE makes checkpoints, which would remove the log that an absent standby needs.
        return number == 0
                ? EmbeddedPostgres.launch(with(options, "wal_keep_size=1GB"))
                : EmbeddedPostgres.launchStandby(with(options, "wal_retrieve_retry_interval=100ms"));
    }

    @Override
    void configure() {
        setReceiving(true);
    }

    @Override
    void setApplying(boolean on) {
        server.execute(on ? "SELECT pg_wal_replay_resume()" : "SELECT pg_wal_replay_pause()");
        String state = on ? "not paused" : "paused";
        AbstractServer.waitUntil(
                this + " is " + state,
                () -> server.query("SELECT pg_get_wal_replay_pause_state()").contains(state));
    }

    @Override
    void setReceiving(boolean on) {
        String source = "host=%s port=%d user=%s password=%s sslmode=disable"
                .formatted(primary.host(), primary.port(), EmbeddedPostgres.ADMIN, primary.adminPassword());
        server.configure("primary_conninfo", on ? source : "");
        if (!on) {
            AbstractServer.waitUntil(this + " is disconnected", () -> {
                List<String> receivers = server.query("SELECT pid FROM pg_stat_wal_receiver");
                // A paused or delayed standby would keep its receiver, whatever the setting says.
                receivers.forEach(pid -> server.process().terminateChild(Long.parseLong(pid)));
                return receivers.isEmpty();
            });
        }
    }

    @Override
    void setDelay(Duration delay) {
        server.configure("recovery_min_apply_delay", delay.toMillis() + "ms");
    }

    @Override
    void becomePrimary() {
        server.execute("SELECT pg_promote(false)");
        AbstractServer.waitUntil(this + " is promoted", () -> holds(server, "NOT pg_is_in_recovery()"));
    }

    @Override
    void restarted() {
        if (!receives() && !isPromoted()) {
            setReceiving(true);
        }
    }

    @Override
    boolean isConnected() {
        return server.query("SELECT status FROM pg_stat_wal_receiver").contains("streaming");
    }

    /** A standby starts its receiver only when it has applied all that it has, which a pause or a delay holds up. */
    @Override
    void awaitConnected() {
        if (applies() && holds(server, "current_setting('recovery_min_apply_delay') = '0'")) {
            super.awaitConnected();
        }
    }

    @Override
    String primaryPosition() {
        // Only flushed log is sent, and an asynchronous commit may not be in it yet. A synchronous one flushes all.
        if (holds(primary, "pg_current_wal_insert_lsn() > pg_current_wal_flush_lsn()")) {
            primary.execute("SET synchronous_commit = local", "SELECT pg_logical_emit_message(true, 'testkit', '')");
        }
        return primary.query("SELECT pg_current_wal_flush_lsn()").get(0);
    }

    @Override
    boolean hasApplied(String position) {
        return holds(server, "pg_last_wal_replay_lsn() >= ?::pg_lsn", position);
    }

    private static boolean holds(EmbeddedPostgres where, String condition, String... parameters) {
        return where.query("SELECT " + condition, parameters).equals(List.of("t"));
    }
}
