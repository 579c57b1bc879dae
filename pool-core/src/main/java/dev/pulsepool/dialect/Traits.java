package dev.pulsepool.dialect;

import dev.pulsepool.settings.PoolSettings;

/**
 * Which measures a pool takes, given its server, URL and settings.
 *
 * @param defers session changes wait until a statement needs them
 * @param resets a session that SQL changed is made new again
 * @param checksRole the pool leaves a server that turns read-only
 * @param abortsOnSilence borrowers stuck on a silent host are freed
 * @param inMemory closing connections can destroy the data, so the pool keeps them and opens no extra one
 */
public record Traits(boolean defers, boolean resets, boolean checksRole, boolean abortsOnSilence, boolean inMemory) {

    /**
     * The traits for a server that the pool knows.
     *
     * @param routed whether the driver may move a connection between hosts or sessions by itself
     */
    static Traits ofKnownServer(PoolSettings settings, boolean routed, boolean severalHosts) {
        boolean ownSession = !settings.proxy();
        return new Traits(
                ownSession && settings.sessionDefer() && !severalHosts && !routed,
                ownSession && !settings.sessionReset().equals("never"),
                ownSession && !settings.readOnly() && !routed,
                ownSession && !severalHosts,
                false);
    }
}
