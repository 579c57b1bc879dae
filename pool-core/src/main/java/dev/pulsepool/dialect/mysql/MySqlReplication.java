package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Replication;
import dev.pulsepool.dialect.Standing;
import dev.pulsepool.dialect.Standing.Progress;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Replication by GTIDs, on MySQL and on MariaDB. */
final class MySqlReplication implements Replication {
    private static final String ROLE = MySqlCancel.SERVER + ", " + MySqlDialect.READ_ONLY + ", ";
    private static final String OF_MYSQL =
            ROLE + "@@global.gtid_executed, @@global.gtid_mode, @@global.server_uuid, DATABASE()";
    private static final String OF_MARIADB =
            ROLE + "@@global.gtid_slave_pos, @@global.gtid_binlog_pos, @@global.gtid_binlog_state, DATABASE()";
    private static final String NO_GTID_YET = "the primary has logged no transaction with a GTID; switch its binary log"
            + " on (log_bin), or wait for the first write";

    static boolean isMariaDb(Connection connection) throws SQLException {
        return connection.getMetaData().getDatabaseProductVersion().contains("MariaDB");
    }

    @Override
    public Standing ofPrimary(Connection connection) throws SQLException {
        return read(connection, true);
    }

    @Override
    public Standing ofReplica(Connection connection) throws SQLException {
        return read(connection, false);
    }

    private static Standing read(Connection connection, boolean primary) throws SQLException {
        boolean mariaDb = isMariaDb(connection);
        return MySqlSql.select(connection, mariaDb ? OF_MARIADB : OF_MYSQL, row -> {
            String server = text(row, 1);
            boolean readOnly = MySqlDialect.isOn(row.getString(2)) || MySqlDialect.isOn(row.getString(3));
            String place = row.getString(7) == null ? "no database" : "database " + text(row, 7);
            if (!mariaDb && !text(row, 5).startsWith("ON")) {
                // The position would stand still, and every replica would seem to have reached it.
                return Standing.without(
                        server,
                        readOnly,
                        place,
                        "gtid_mode is " + text(row, 5)
                                + "; set enforce_gtid_consistency=ON and gtid_mode=ON on every server");
            }
            Progress progress = mariaDb ? ofMariaDb(row, primary) : ofMySql(row);
            return primary && progress.position().size() == 0
                    ? Standing.without(server, readOnly, place, NO_GTID_YET)
                    : new Standing(server, readOnly, place, progress, "");
        });
    }

    private static Progress ofMySql(ResultSet row) throws SQLException {
        GtidSet executed = GtidSet.parse(text(row, 4));
        return new Progress(executed, executed, 0, executed, text(row, 6));
    }

    private static Progress ofMariaDb(ResultSet row, boolean primary) throws SQLException {
        MariaDbGtids applied = MariaDbGtids.parse(text(row, 4));
        MariaDbGtids position = primary ? MariaDbGtids.parse(text(row, 5)) : applied;
        return new Progress(position, position, 0, applied.plus(MariaDbGtids.parse(text(row, 6))), "");
    }

    private static String text(ResultSet row, int column) throws SQLException {
        return Objects.requireNonNullElse(row.getString(column), "");
    }

    @Override
    public Kinship kinship(Progress primary, Progress replica, Progress earlier) {
        if (primary.history() instanceof GtidSet history
                && replica.position() instanceof GtidSet applied
                && earlier.position() instanceof GtidSet before) {
            // A replica can be ahead for a moment: the log is sent before the primary's own commit ends.
            Set<String> known = new HashSet<>(history.sources());
            known.add(primary.origin());
            if (Collections.disjoint(known, applied.sources())) {
                return Kinship.FOREIGN;
            }
            known.add(replica.origin());
            return before.covers(applied.without(known)) ? Kinship.FOLLOWS : Kinship.DIVERGED;
        }
        if (primary.history() instanceof MariaDbGtids history && replica.position() instanceof MariaDbGtids applied) {
            MariaDbGtids common = applied.inDomainsOf(history, true);
            if (!history.covers(common) || !earlier.position().covers(applied.inDomainsOf(history, false))) {
                return Kinship.DIVERGED;
            }
            return common.size() > 0 && history.contains(common) ? Kinship.FOLLOWS : Kinship.FOREIGN;
        }
        return Kinship.FOREIGN;
    }

    @Override
    public boolean hasReached(Progress primary, Position position) {
        return (primary.history() instanceof MariaDbGtids history && position instanceof MariaDbGtids gtids)
                ? history.contains(gtids)
                : primary.position().covers(position);
    }

    @Override
    public boolean refusedAsReplica(SQLException error) {
        return switch (error.getErrorCode()) {
            // The server, the transaction or InnoDB is read-only.
            case 1290, 1792, 1836, 1874 -> true;
            default -> false;
        };
    }

    @Override
    public List<String> copyVariables(Connection connection, Set<String> names) throws SQLException {
        return List.of(MySqlSql.set(MySqlSql.read(connection, names)));
    }
}
