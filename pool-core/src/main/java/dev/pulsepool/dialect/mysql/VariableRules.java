package dev.pulsepool.dialect.mysql;

import static dev.pulsepool.dialect.SessionAdapter.refused;
import static dev.pulsepool.dialect.mysql.MySqlVariables.AUTO_INCREMENT;
import static dev.pulsepool.dialect.mysql.MySqlVariables.CLIENT_CHARSET;
import static dev.pulsepool.dialect.mysql.MySqlVariables.SQL_MODE;
import static dev.pulsepool.dialect.mysql.MySqlVariables.TIME_ZONE;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Which variables must not change once the driver has connected, because it would go on by their old values. */
final class VariableRules {

    private VariableRules() {}

    /** Throws if a borrow may not ask for this value. */
    static void checkRequest(String name, String value, MySqlIdentity session) throws SQLException {
        if (MySqlBaseline.MODES.contains(name)) {
            throw refused(name, "transactions are set through the connection's own methods");
        }
        if (name.startsWith("session_track_") || name.equals("resultset_metadata") || name.equals("redirect_url")) {
            throw refused(name, "the driver relies on it");
        }
        if (name.equals("character_set_server") || name.equals("character_set_database")) {
            throw refused(name, "it changes a collation too. Ask for " + name.replace("character_set", "collation"));
        }
        if (name.contains(".")) {
            throw refused(name, "a session has no variable with a dot in its name");
        }
        if (name.equals(SQL_MODE)) {
            checkMode(value, session);
        } else if (name.equals(MySqlVariables.COLLATION)) {
            if (!value.toLowerCase(Locale.ROOT).startsWith(session.get(MySqlVariables.CONNECTION_CHARSET) + "_")) {
                throw readAtConnect(name, "encodes text");
            }
        } else if (MySqlIdentity.VARIABLES.contains(name) && !isPresentValue(name, value, session)) {
            throw readAtConnect(
                    name,
                    switch (name) {
                        case TIME_ZONE -> "converts instants";
                        case AUTO_INCREMENT -> "works out generated keys";
                        default -> name.endsWith("_timeout") ? "times the session" : "encodes text";
                    });
        }
    }

    /** Such a request needs no statement. Setting character_set_connection even to itself would change the collation. */
    static boolean isPresentValue(String name, String value, MySqlIdentity session) {
        String present = session.variables().get(name);
        return !name.equals(SQL_MODE)
                && present != null
                && (present.equalsIgnoreCase(value)
                        || (present.isEmpty() && value.equalsIgnoreCase(session.get(CLIENT_CHARSET))));
    }

    private static void checkMode(String value, MySqlIdentity session) throws SQLException {
        String present = session.get(SQL_MODE);
        if (!MySqlVariables.MODE_NAMES.matcher(value).matches()
                || !MySqlVariables.syntaxOf(value).equals(session.syntax())
                || truncatesTimes(value) != truncatesTimes(present)) {
            throw refused(
                    SQL_MODE,
                    "it has to be mode names that leave NO_BACKSLASH_ESCAPES, ANSI_QUOTES and TIME_TRUNCATE_FRACTIONAL"
                            + " as they are, since the driver writes parameters by those. Set them in"
                            + " session-variables.");
        }
    }

    private static boolean truncatesTimes(String sqlMode) {
        return sqlMode.toUpperCase(Locale.ROOT).contains("TIME_TRUNCATE_FRACTIONAL");
    }

    private static SQLException readAtConnect(String name, String what) {
        return refused(
                name,
                "the driver " + what + " by the value that it had at connect. Set it in session-variables, with a"
                        + " pool for each value.");
    }

    /**
     * Compares the session before and after a step of its set-up. It throws if text would be stored wrongly.
     *
     * @return the other variables that the step has changed behind the driver
     */
    static List<String> checkDriverCanFollow(MySqlIdentity before, MySqlIdentity after, MySqlDriver driver)
            throws SQLException {
        if (driver.holdsOnTo(SQL_MODE)
                && after.syntax().backslashEscapes() != before.syntax().backslashEscapes()) {
            throw behindTheDriver("NO_BACKSLASH_ESCAPES", "escape text", SQL_MODE);
        }
        String charset = after.get(CLIENT_CHARSET);
        boolean bothUtf8 = MySqlVariables.isUtf8(charset) && MySqlVariables.isUtf8(before.get(CLIENT_CHARSET));
        if (!bothUtf8 && !charset.equals(before.get(CLIENT_CHARSET))) {
            throw behindTheDriver("the character set", "encode text", CLIENT_CHARSET);
        }
        List<String> changed = new ArrayList<>();
        if (driver.holdsOnTo(AUTO_INCREMENT) && !before.get(AUTO_INCREMENT).equals(after.get(AUTO_INCREMENT))) {
            changed.add(AUTO_INCREMENT);
        }
        String zone = driver.option(TimeZones.OPTION);
        if (driver.holdsOnTo(TIME_ZONE)
                && !TimeZones.areSame(before.get(TIME_ZONE), after.get(TIME_ZONE))
                && (TimeZones.followsServer(zone) || "true".equals(driver.option(TimeZones.FORCE)))) {
            changed.add(TIME_ZONE);
        }
        return changed;
    }

    static SQLException behindTheDriver(String what, String harm, String variable) {
        return new SQLException(
                "The session's set-up changes " + what + " after the driver has connected, so the driver would " + harm
                        + " wrongly. With a url, set session-variables." + variable
                        + " and not init-sql; otherwise set it in the driver's own properties.",
                "HY024");
    }
}
