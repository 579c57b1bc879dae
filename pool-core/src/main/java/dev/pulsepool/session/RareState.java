package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionKeeper;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;

/** JDBC state that few borrowers change. It is read just before the first change, and put back on return. */
public enum RareState {
    SCHEMA {
        @Override
        Undo remember(Connection connection, SessionKeeper keeper) throws SQLException {
            String schema = keeper.rememberSchema();
            return () -> keeper.restoreSchema(schema);
        }
    },
    NETWORK_TIMEOUT {
        @Override
        Undo remember(Connection connection, SessionKeeper keeper) throws SQLException {
            int millis = connection.getNetworkTimeout();
            return () -> connection.setNetworkTimeout(Runnable::run, millis);
        }
    },
    HOLDABILITY {
        @Override
        Undo remember(Connection connection, SessionKeeper keeper) throws SQLException {
            int holdability = connection.getHoldability();
            return () -> connection.setHoldability(holdability);
        }
    },
    TYPE_MAP {
        @Override
        Undo remember(Connection connection, SessionKeeper keeper) throws SQLException {
            Map<String, Class<?>> live = connection.getTypeMap();
            Map<String, Class<?>> copy = live == null ? new HashMap<>() : new HashMap<>(live);
            return () -> {
                Map<String, Class<?>> now = connection.getTypeMap();
                if (now != null && !now.equals(copy)) {
                    connection.setTypeMap(copy);
                }
            };
        }
    },
    CLIENT_INFO {
        @Override
        Undo remember(Connection connection, SessionKeeper keeper) throws SQLException {
            Properties copy = new Properties();
            Properties live = connection.getClientInfo();
            if (live != null) {
                copy.putAll(live);
            }
            return () -> {
                connection.setClientInfo(copy);
                // Some drivers add to their properties instead of replacing them, and hand out the live object.
                Properties now = connection.getClientInfo();
                if (now != null && !copy.keySet().containsAll(now.keySet())) {
                    now.keySet().retainAll(copy.keySet());
                }
            };
        }
    };

    /** Puts one piece of state back. */
    interface Undo {
        void run() throws SQLException;
    }

    abstract Undo remember(Connection connection, SessionKeeper keeper) throws SQLException;
}
