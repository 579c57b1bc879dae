package dev.pulsepool.spring.xa;

import java.util.Map;
import javax.transaction.xa.XAResource;

/**
 * The bean through which an application's own transaction manager recovers the pools' branches. It exists only if the
 * application has such a manager. Later releases may add methods, so do not implement this interface.
 */
public interface XaRecoveryResources {

    /**
     * One resource for each running pool with {@code xa.enabled}, by the pool's name. Each lists, commits and rolls back
     * prepared branches on a connection of its own. Ask again for each scan, since a pool may start late.
     */
    Map<String, XAResource> byPool();
}
