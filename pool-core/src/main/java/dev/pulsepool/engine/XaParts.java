package dev.pulsepool.engine;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PoolListener;
import dev.pulsepool.jdbc.ConnectionHandle;
import dev.pulsepool.jdbc.RecoveryResource;
import dev.pulsepool.routing.UserSections;
import dev.pulsepool.section.Extensions;
import dev.pulsepool.section.Failures;
import dev.pulsepool.section.Outage;
import dev.pulsepool.section.Section;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.xa.Coordinator;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import org.jspecify.annotations.Nullable;

/** What a pool needs to take part in global transactions. */
final class XaParts {
    private XaParts() {}

    /** Takes the coordinator out of the listeners. Null unless the pool takes part. */
    static @Nullable Coordinator coordinator(PoolSettings settings, Extensions extensions) {
        for (PoolListener listener : extensions.listeners) {
            if (listener instanceof Coordinator found) {
                extensions.coordinator = found;
            }
        }
        extensions.listeners.removeIf(Coordinator.class::isInstance);
        if (!settings.takesPartInXa()) {
            return null;
        }
        if (extensions.coordinator == null) {
            throw new PoolConfigurationException(
                    "xa.enabled is set, but the pool has no transaction manager. Add"
                            + " pool-spring-boot-starter-xa and set pool.xa.enabled=true, or set xa.enabled=false for this pool.");
        }
        if (settings.alternateUsersEnabled()) {
            throw new PoolConfigurationException("xa.enabled and alternate-users.enabled are both set, but another"
                    + " user's branch could not be recovered. Give that user a pool of its own.");
        }
        return extensions.coordinator;
    }

    static RecoveryResource recovery(Section main, UserSections users) {
        return new RecoveryResource(main.name(), () -> borrowForRecovery(main, users));
    }

    private static ConnectionHandle borrowForRecovery(Section main, UserSections users) throws SQLException {
        Outage outage = main.outage();
        Throwable failure = outage == null ? null : outage.failure();
        if (!main.isRunning() || (failure != null && main.connections().isEmpty())) {
            throw new SQLTransientConnectionException(
                    failure == null ? "the pool is not running" : Failures.describe(failure), "08001");
        }
        // Every pooled connection may be waiting for a lock of the very branch that is to be ended.
        return main.percentLent() >= 100 ? users.borrowOneOff() : new ConnectionHandle(main, main.borrow());
    }
}
