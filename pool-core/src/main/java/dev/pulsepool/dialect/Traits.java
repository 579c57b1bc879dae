package dev.pulsepool.dialect;

import dev.pulsepool.settings.PoolSettings;

/**
 * Which measures a pool takes, given its server, URL and settings.
 *
 * @param defers session changes wait until a statement needs them
 * @param resets what SQL leaves in a session is cleaned away
 * @param routed the driver may move a connection between server sessions by itself
 * @param shared a proxy may run each transaction in another server session, which strangers use too
 * @param checksRole the pool leaves a server that turns read-only
 * @param abortsOnSilence borrowers stuck on a silent host are freed
 * @param inMemory closing connections can destroy the data, so the pool keeps them and opens no extra one
 */
public record Traits(
        boolean defers,
        boolean resets,
        boolean routed,
        boolean shared,
        boolean checksRole,
        boolean abortsOnSilence,
        boolean inMemory) {

    /** The traits for a server that the pool knows. */
    public static Traits ofKnownServer(PoolSettings settings, boolean severalHosts, boolean routed, boolean shared) {
        return new Traits(
                !shared && settings.sessionDefer() && !severalHosts && !routed,
                !shared && !settings.sessionReset().equals("never"),
                routed,
                shared,
                !shared && !settings.readOnly(),
                !shared && !severalHosts,
                false);
    }

    /** The traits for any other. */
    public static Traits ofUnknownServer(boolean inMemory) {
        return new Traits(false, false, false, false, false, false, inMemory);
    }
}
