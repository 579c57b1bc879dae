package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.ErrorRules;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Standing;
import dev.pulsepool.dialect.Standing.Progress;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/** Physical replication, by places in the write-ahead log. */
final class PostgresReplication implements Replication {
    /** Tells one run of one server from all others. */
    static final String SERVER = "pg_catalog.date_part('epoch', pg_catalog.pg_postmaster_start_time())::numeric::text";

    private static final int PAGE_HEADER = 24;
    private static final int SEGMENT_HEADER = 40;

    // The insert position, because a commit with synchronous_commit=off is beyond the other two.
    private static final String STANDING = "SELECT " + SERVER + ", r, s.system_identifier,"
            + " CASE WHEN r THEN pg_catalog.pg_last_wal_replay_lsn() ELSE pg_catalog.pg_current_wal_insert_lsn() END::text,"
            + " CASE WHEN NOT r THEN pg_catalog.pg_current_wal_flush_lsn() END::text,"
            + " i.wal_block_size, i.bytes_per_wal_segment,"
            + " pg_catalog.date_part('epoch', pg_catalog.current_setting('wal_writer_delay')::interval),"
            + " pg_catalog.current_database(), pg_catalog.array_to_string(pg_catalog.current_schemas(false), ', ')"
            + " FROM pg_catalog.pg_is_in_recovery() r, pg_catalog.pg_control_system() s, pg_catalog.pg_control_init() i";

    @Override
    public Standing ofPrimary(Connection connection) throws SQLException {
        return ofReplica(connection);
    }

    @Override
    public Standing ofReplica(Connection connection) throws SQLException {
        return Queries.firstRow(connection, STANDING, row -> {
            String server = String.valueOf(row.getString(1));
            boolean standby = row.getBoolean(2);
            long cluster = row.getLong(3);
            String place = "database " + row.getString(9) + " with the schemas [" + row.getString(10) + "]";
            String reached = row.getString(4);
            if (reached == null) {
                return Standing.without(
                        server, standby, place, "the server does not show its place in the write-ahead log");
            }
            long lsn = standby ? lsnOf(reached) : endOfRecord(lsnOf(reached), row.getLong(6), row.getLong(7));
            WalPosition position = new WalPosition(cluster, lsn);
            WalPosition sent = new WalPosition(cluster, lsnOf(Objects.requireNonNullElse(row.getString(5), reached)));
            // The server's bound on the flush of an asynchronous commit.
            long sending = (long) (3 * row.getDouble(8) * TimeUnit.SECONDS.toNanos(1));
            return new Standing(
                    server, standby, place, new Progress(position, sent, sending, position.plus(sent), ""), "");
        });
    }

    private static long lsnOf(String written) {
        int slash = written.indexOf('/');
        return (Long.parseLong(written.substring(0, slash), 16) << 32)
                | Long.parseLong(written.substring(slash + 1), 16);
    }

    /** On a fresh page the next record goes behind the header, where no standby gets before that record is written. */
    static long endOfRecord(long insert, long pageSize, long segmentSize) {
        if (Long.remainderUnsigned(insert, segmentSize) == SEGMENT_HEADER) {
            return insert - SEGMENT_HEADER;
        }
        return Long.remainderUnsigned(insert, pageSize) == PAGE_HEADER ? insert - PAGE_HEADER : insert;
    }

    @Override
    public Kinship kinship(Progress primary, Progress replica, Progress earlier) {
        if (!(primary.history() instanceof WalPosition history) || !history.isOfSameCluster(replica.position())) {
            return Kinship.FOREIGN;
        }
        return history.covers(replica.position()) ? Kinship.FOLLOWS : Kinship.DIVERGED;
    }

    @Override
    public boolean refusedAsReplica(SQLException error) {
        return switch (ErrorRules.stateOf(error)) {
            // A write, an unlogged table, a function that needs a primary, and a conflict with recovery.
            case "25006", "0A000", "55000", "40001" -> true;
            default -> false;
        };
    }

    @Override
    public List<String> copyVariables(Connection connection, Set<String> names) throws SQLException {
        List<String> statements = new ArrayList<>();
        for (String name : names) {
            if (name.equals(PostgresSettings.SEARCH_PATH)) {
                statements.add(PostgresSettings.PATH_CHANGES);
            }
            // The scan has let only plain names through.
            statements.add(PostgresSettings.toSet(name, PostgresSettings.valueOf(connection, name)));
        }
        return statements;
    }
}
