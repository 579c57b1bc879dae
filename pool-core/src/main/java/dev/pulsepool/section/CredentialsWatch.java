package dev.pulsepool.section;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.connect.Connector;
import dev.pulsepool.threads.DriverCalls;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** While the server rejects the login, asks the provider for a new one, which need not wait. Housekeeper only. */
final class CredentialsWatch {

    private static final long PACE = TimeUnit.MILLISECONDS.toNanos(200);

    private final SectionControl section;
    private final DriverCalls calls;
    private final Connector connector;
    private final Runnable onNewCredentials;

    private @Nullable Credentials rejected;
    private boolean asking;
    private long nextAskAt;

    CredentialsWatch(SectionControl section, DriverCalls calls, Connector connector, Runnable onNewCredentials) {
        this.calls = calls;
        this.section = section;
        this.connector = connector;
        this.onNewCredentials = onNewCredentials;
    }

    /** Notes a failed dial, with its login if that is what the server rejected. */
    void noteFailure(@Nullable Credentials login) {
        rejected = connector.hasProvider() ? login : null;
    }

    void tick(long now) {
        if (rejected == null || asking || now < nextAskAt || calls.abandoned() > 0) {
            return;
        }
        calls.of(this::stableCredentials, offered -> answered(offered.orElse(null)), failure -> answered(null))
                .within(section.settings().connectTimeout().toNanos(), "The credentials provider")
                .forHousekeeper()
                .start();
        asking = true;
    }

    // Asked twice, because a provider that makes a new token at every call would otherwise end every backoff.
    private Optional<Credentials> stableCredentials() throws SQLException {
        Credentials first = connector.credentials();
        return Optional.of(first).filter(connector.credentials()::equals);
    }

    private void answered(@Nullable Credentials offered) {
        asking = false;
        nextAskAt = section.now() + PACE;
        if (offered != null && rejected != null && !offered.equals(rejected)) {
            rejected = null;
            onNewCredentials.run();
            section.wake();
        }
    }
}
