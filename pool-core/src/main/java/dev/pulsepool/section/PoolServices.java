package dev.pulsepool.section;

import dev.pulsepool.events.EventBus;
import dev.pulsepool.server.Server;
import dev.pulsepool.threads.DriverCalls;
import dev.pulsepool.threads.Scheduler;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What a pool gives each of its sections to be built from.
 *
 * @param sections all that exist. A section adds itself, and whoever closes it removes it.
 * @param writes null unless the pool has replicas
 * @param quiet whether another pool logs what becomes of the same server
 */
public record PoolServices(
        String name,
        Sources sources,
        Scheduler scheduler,
        DriverCalls calls,
        EventBus events,
        Server server,
        AtomicLong lastConnectionId,
        List<Section> sections,
        @Nullable WriteLog writes,
        boolean quiet) {}
