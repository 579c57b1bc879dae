package dev.pulsepool.dialect.mysql;

import dev.pulsepool.dialect.DriverObject;
import dev.pulsepool.dialect.Queries;
import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.WaysBack.Proof;
import dev.pulsepool.dialect.scan.Effects;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One session on one server as it was before any borrower used it, and the way back there. A connection has one of
 * these, or one for each host that its driver has been on.
 */
final class ServerSession {

    private static final Logger LOG = LoggerFactory.getLogger(ServerSession.class);

    private static final String DATABASE_COLLATION = "collation_database";
    private static final String PROBE = "@pulse_pool_probe";
    private static final int WRONG_VALUE = 1231;

    // Tracking comes first, so that a driver which follows variables hears of the others.
    private static final Comparator<String> IN_ORDER = Comparator.<String, Boolean>comparing(
                    name -> !name.startsWith("session_track_"))
            .thenComparing(name -> name);

    private final MySqlShared shared;
    private final MySqlDriver driver;
    private final Connection connection;
    private final Object key;
    private final MySqlIdentity identity;
    private final MySqlBaseline.Names names;

    // What a reset loses, as SQL and in the order to set it.
    private final Map<String, String> values;
    private final String databaseCollation;

    // The driver's own record at that time.
    private final boolean autoCommit;
    private final boolean readOnly;
    private final int isolation;

    // What ran at connect may have left something that cannot be read, and must not be run a second time.
    private final boolean hasHiddenState;

    // Some accounts may not set the database's collation. A USE does it too, for another trip.
    private boolean setsDatabaseCollation = true;

    /** Reads the session that the driver is on, which no borrower has changed. */
    ServerSession(MySqlShared shared, MySqlDriver driver, MySqlIdentity identity) throws SQLException {
        this.shared = shared;
        this.driver = driver;
        this.connection = driver.connection;
        this.key = driver.sessionKey();
        this.identity = identity;
        this.names = shared.baseline().of(connection, identity);
        Effects atConnect = Stream.concat(Stream.of(identity.initConnect()), driver.connectSql().stream())
                .map(sql -> shared.scanner().scan(sql, false))
                .reduce(Effects.NONE, Effects::plus);
        hasHiddenState = atConnect.hasAny(~SessionSetup.READABLE);

        // Also what was set to the value that the server has anyway: that may change.
        Set<String> lost = new TreeSet<>(IN_ORDER);
        lost.addAll(names.lost());
        Stream.of(
                        atConnect.variables(),
                        shared.setup().effects().variables(),
                        shared.variables().configured().keySet())
                .flatMap(Set::stream)
                .filter(this::isSetting)
                .forEach(lost::add);
        lost.add(DATABASE_COLLATION);
        values = MySqlSql.read(connection, lost);
        databaseCollation = Objects.requireNonNull(values.remove(DATABASE_COLLATION));

        autoCommit = connection.getAutoCommit();
        readOnly = driver.readOnly();
        driver.useOwnRecord(true);
        isolation = connection.getTransactionIsolation();
        driver.useOwnRecord(null);
        if (hasHiddenState && shared.traits().resets()) {
            shared.waysBack()
                    .reportNoReset("init_connect or the driver's own SQL at connect does more than set variables,"
                            + " and a reset would lose that; init-sql could be run again");
        }
    }

    private boolean isSetting(String name) {
        return MySqlSql.isUserVariable(name)
                || (MySqlBaseline.canBeSet(name) && names.session().contains(name));
    }

    MySqlDriver driver() {
        return driver;
    }

    MySqlIdentity identity() {
        return identity;
    }

    MySqlBaseline.Names names() {
        return names;
    }

    Map<String, String> values() {
        return values;
    }

    boolean hasHiddenState() {
        return hasHiddenState;
    }

    boolean isReadOnlyOnServer() {
        return "1".equals(values.getOrDefault("transaction_read_only", values.get("tx_read_only")));
    }

    boolean is(Object sessionKey) {
        // A wrapper that forwards equals does not equal itself.
        return Objects.equals(key, sessionKey);
    }

    /**
     * Brings the driver's record of isolation and read-only back. That costs a trip for each that differs, and the
     * flag is what leads the MariaDB driver to a replica's session. False if the driver is not on this session then.
     */
    private boolean restoreDriversRecord() throws SQLException {
        driver.useOwnRecord(true);
        try {
            connection.setReadOnly(readOnly);
            connection.setTransactionIsolation(isolation);
        } finally {
            driver.useOwnRecord(null);
        }
        return is(driver.sessionKey());
    }

    /** Sets the modes back. No transaction is open. */
    boolean restoreModes() throws SQLException {
        if (!restoreDriversRecord()) {
            return false;
        }
        Map<String, String> modes = new LinkedHashMap<>(values);
        modes.keySet().retainAll(MySqlBaseline.MODES);
        driver.noteAutoCommit(autoCommit);
        if (!modes.isEmpty()) {
            Queries.execute(connection, MySqlSql.set(modes));
        }
        return true;
    }

    /** The first half of a reset, which rolls back and frees every lock. False if the session is no use any more. */
    boolean clear() throws SQLException {
        boolean untried = shared.waysBack().ofReset() == Proof.UNTRIED;
        if (!restoreDriversRecord()) {
            return false;
        }
        if (untried) {
            Queries.execute(connection, "SET " + PROBE + " = 1");
        }
        try {
            driver.resetConnection();
            return true;
        } catch (SQLException e) {
            if (!untried || !connection.isValid(0)) {
                throw e;
            }
            shared.waysBack()
                    .resetIsUnavailable(
                            e instanceof DriverObject.OutOfReach
                                    ? String.valueOf(e.getMessage())
                                    : "the server refuses it");
            return false;
        }
    }

    /**
     * The second half: one statement sets all that was lost, and proves that the account, the role and the database,
     * which outlive a reset, are as they were.
     *
     * @param atHome whether the session should be in its first database; if not, the database is left as it is
     * @return false if the session is another account's now
     */
    boolean restore(boolean atHome) throws SQLException {
        driver.noteAutoCommit(autoCommit);
        String database = atHome ? identity.database() : null;
        Map<String, String> guarded = new LinkedHashMap<>(values);
        if (database != null && setsDatabaseCollation) {
            // A reset loses it, and LOAD DATA reads its file by it.
            guarded.put(DATABASE_COLLATION, databaseCollation);
        }
        // The server refuses NULL for it, and with that the whole statement.
        guarded.computeIfPresent(
                MySqlVariables.SQL_MODE, (name, mode) -> "IF(" + identity.sameAs(atHome) + ", " + mode + ", NULL)");
        try {
            Queries.execute(connection, MySqlSql.set(guarded));
            if (database != null && !setsDatabaseCollation) {
                use(database);
            }
            return true;
        } catch (SQLException e) {
            if (connection.isClosed()) {
                throw e;
            }
            LOG.debug("One statement did not restore a session", e);
            setsDatabaseCollation &= e.getErrorCode() == WRONG_VALUE;
            return restoreStepByStep(database);
        }
    }

    private boolean restoreStepByStep(@Nullable String database) throws SQLException {
        MySqlIdentity now = MySqlIdentity.read(connection);
        if (!now.server().equals(identity.server())) {
            return false;
        }
        // The role first, since it decides what else may be set.
        if (!now.roleText().equals(identity.roleText())) {
            Queries.execute(connection, "SET ROLE " + identity.role());
        }
        Queries.execute(connection, MySqlSql.set(values));
        // Also where it has not changed: some releases take the database's privileges away with a role.
        String place = database != null ? database : now.database();
        if (place != null) {
            use(place);
        }
        return true;
    }

    void use(String database) throws SQLException {
        MySqlSql.use(connection, database);
    }

    /** Compares the session with what it was, the first time that the pool resets one. */
    boolean verifyReset(boolean atHome) throws SQLException {
        if (shared.waysBack().ofReset() == Proof.PROVEN) {
            return true;
        }
        Map<String, String> expected = new LinkedHashMap<>(values);
        expected.put(PROBE, MySqlSql.UNSET);
        if (atHome && identity.database() != null) {
            expected.put(DATABASE_COLLATION, databaseCollation);
        }
        Map<String, String> found = MySqlSql.read(connection, expected.keySet());
        List<String> wrong = expected.keySet().stream()
                .filter(name -> !Objects.equals(expected.get(name), found.get(name)))
                .map(name -> name.equals(PROBE) ? "a user variable" : name)
                .toList();
        if (wrong.isEmpty()) {
            shared.waysBack().resetProved();
        } else {
            shared.waysBack().resetWentWrong(String.join(", ", wrong) + " differs");
        }
        return wrong.isEmpty();
    }
}
