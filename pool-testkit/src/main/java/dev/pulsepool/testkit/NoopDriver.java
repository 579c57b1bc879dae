package dev.pulsepool.testkit;

import java.sql.Connection;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** A driver for {@code jdbc:noop:} that does nothing, so that a benchmark measures the pool alone. */
public final class NoopDriver extends PrefixDriver {
    public static final String URL = "jdbc:noop:";

    static {
        register(new NoopDriver());
    }

    public NoopDriver() {
        super(URL);
    }

    @Override
    public @Nullable Connection connect(String url, Properties info) {
        return acceptsURL(url) ? NoopClasses.CONNECTIONS.get() : null;
    }
}
