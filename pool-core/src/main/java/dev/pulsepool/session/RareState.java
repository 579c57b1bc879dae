package dev.pulsepool.session;

import dev.pulsepool.dialect.SessionAdapter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** State that few borrowers change. It is read just before the first change, and put back on return. */
public enum RareState {
    NETWORK_TIMEOUT {
        @Override
        Object read(Connection connection, SessionAdapter adapter) throws SQLException {
            return connection.getNetworkTimeout();
        }

        @Override
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            connection.setNetworkTimeout(Runnable::run, (Integer) Objects.requireNonNull(value));
        }
    },
    SCHEMA {
        @Override
        @Nullable
        Object read(Connection connection, SessionAdapter adapter) throws SQLException {
            return connection.getSchema();
        }

        @Override
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            connection.setSchema((String) value);
        }
    },
    HOLDABILITY {
        @Override
        Object read(Connection connection, SessionAdapter adapter) throws SQLException {
            return connection.getHoldability();
        }

        @Override
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            connection.setHoldability((Integer) Objects.requireNonNull(value));
        }
    },
    TYPE_MAP {
        @Override
        Object read(Connection connection, SessionAdapter adapter) throws SQLException {
            Map<String, Class<?>> live = connection.getTypeMap();
            return live == null ? new HashMap<>() : new HashMap<>(live);
        }

        @Override
        @SuppressWarnings("unchecked")
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            // Some drivers give a map and take none.
            if (!read(connection, adapter).equals(value)) {
                connection.setTypeMap((Map<String, Class<?>>) value);
            }
        }
    },
    CLIENT_INFO {
        @Override
        Properties read(Connection connection, SessionAdapter adapter) throws SQLException {
            Properties copy = new Properties();
            Properties live = connection.getClientInfo();
            if (live != null) {
                copy.putAll(live);
            }
            return copy;
        }

        @Override
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            Properties copy = (Properties) Objects.requireNonNull(value);
            connection.setClientInfo(copy);
            // Some drivers add to their properties instead of replacing them, and hand out the live object.
            Properties now = connection.getClientInfo();
            if (now != null && !copy.keySet().containsAll(now.keySet())) {
                now.keySet().retainAll(copy.keySet());
            }
        }
    },
    /** What only {@code unwrap} leads to. */
    DRIVER_SETTINGS {
        @Override
        Map<String, @Nullable Object> read(Connection connection, SessionAdapter adapter) throws SQLException {
            return adapter.driverSettings();
        }

        @Override
        void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException {
            Map<?, ?> before = (Map<?, ?>) Objects.requireNonNull(value);
            Map<String, @Nullable Object> now = read(connection, adapter);
            before.keySet().forEach(name -> now.putIfAbsent(name.toString(), null));
            for (Map.Entry<String, @Nullable Object> setting : now.entrySet()) {
                if (!Objects.equals(setting.getValue(), before.get(setting.getKey()))) {
                    adapter.restoreDriverSetting(setting.getKey(), before.get(setting.getKey()));
                }
            }
        }
    };

    /** A copy, which equals a later one if nothing has changed. */
    abstract @Nullable Object read(Connection connection, SessionAdapter adapter) throws SQLException;

    abstract void write(Connection connection, SessionAdapter adapter, @Nullable Object value) throws SQLException;
}
