package dev.pulsepool.testkit;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The driver behind {@link FakeDatabase#url()}. */
public final class FakeDriver extends PrefixDriver {
    static final String PREFIX = "jdbc:fake:";
    private static final Map<String, FakeDatabase> DATABASES = new ConcurrentHashMap<>();

    static {
        register(new FakeDriver());
    }

    public FakeDriver() {
        super(PREFIX);
    }

    static void add(FakeDatabase database) {
        DATABASES.put(database.url(), database);
    }

    static void remove(FakeDatabase database) {
        DATABASES.remove(database.url());
    }

    @Override
    public @Nullable Connection connect(String url, Properties info) throws SQLException {
        if (!acceptsURL(url)) {
            return null;
        }
        FakeDatabase database = DATABASES.get(url.split("\\?", 2)[0]);
        if (database == null) {
            throw new SQLNonTransientConnectionException("No open fake database at " + url, "08001");
        }
        return database.dial(info);
    }
}
