package dev.pulsepool.connect;

import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.dialect.socket.SocketCapture;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.session.Session;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens physical connections and sets their sessions up. */
public final class Connector {

    private final ConnectionSource source;
    private final DialectChoice dialects;
    private final Supplier<PoolSettings> liveSettings;
    private final @Nullable CredentialsProvider provider;
    private final @Nullable Doctor doctor;
    // Racing connects find the same.
    private volatile boolean xaIsChecked;

    public Connector(
            ConnectionSource source,
            DialectChoice dialects,
            Supplier<PoolSettings> liveSettings,
            @Nullable CredentialsProvider provider,
            @Nullable Doctor doctor) {
        this.source = source;
        this.dialects = dialects;
        this.liveSettings = liveSettings;
        this.provider = provider;
        this.doctor = doctor;
    }

    /** Whether the login can change from one connect to the next. */
    public boolean hasProvider() {
        return provider != null;
    }

    /** The login for a connect made now. */
    public Credentials credentials() throws SQLException {
        PoolSettings settings = liveSettings.get();
        if (provider == null) {
            return new Credentials(settings.username(), settings.password());
        }
        try {
            Credentials given = Objects.requireNonNull(provider.credentials(), "it returned null");
            return given.username() != null ? given : new Credentials(settings.username(), given.password());
        } catch (Exception e) {
            throw new ProviderFailure(e);
        }
    }

    /**
     * Opens a connection.
     *
     * @param loggedIn told as soon as the server has accepted the login, before the session is set up
     */
    public PhysicalConnection open(Credentials credentials, SocketCapture socket, Runnable loggedIn) throws Exception {
        Connection connection = socket.during(() -> source.connect(credentials));
        loggedIn.run();
        PoolSettings settings = liveSettings.get();
        try {
            if (!connection.getAutoCommit()) {
                connection.setAutoCommit(true);
            }
            Dialect dialect = dialects.settle(connection);
            if (dialect.traits().routed()) {
                // Closing a socket under such a driver makes it reconnect, and perhaps repeat a transaction.
                socket.forget();
            }
            Session session = new Session(
                    connection, dialect.adopt(connection), dialect.traits(), settings, socket.countingSocket());
            PhysicalConnection opened = new PhysicalConnection(
                    connection,
                    socket,
                    session,
                    dialect,
                    () -> source.connect(hasProvider() ? credentials() : credentials));
            if (doctor != null && doctor.examineOnce(settings, dialect, connection, opened.facts())) {
                if (connection.isClosed()) {
                    throw new SQLException("The connection ended right after the login", "08006");
                }
                session.endOwnWork();
            }
            if (settings.takesPartInXa() && !xaIsChecked) {
                opened.checkXa();
                xaIsChecked = true;
            }
            long networkMillis = Math.min(settings.networkTimeout().toMillis(), Integer.MAX_VALUE);
            if (networkMillis > 0) {
                connection.setNetworkTimeout(Runnable::run, (int) networkMillis);
            }
            return opened;
        } catch (Throwable e) {
            try {
                connection.close();
            } catch (SQLException | RuntimeException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
    }

    /** The credentials provider threw, so the server was not even asked. */
    public static final class ProviderFailure extends SQLException {

        private static final long serialVersionUID = 1L;

        ProviderFailure(Exception cause) {
            super("The credentials provider failed: " + cause, "HY000", cause);
        }
    }
}
