package dev.pulsepool.dialect;

import org.jspecify.annotations.Nullable;

/**
 * A server's answer about its role and its position.
 *
 * @param server as in {@link ServerFacts#server}
 * @param place where the session finds a table whose name is not qualified; empty if that is not known
 * @param progress null if no position can be had
 * @param obstacle why not, with the cure; otherwise empty
 */
public record Standing(
        String server,
        boolean readOnly,
        String place,
        @Nullable Progress progress,
        String obstacle) {

    /**
     * How far a server is.
     *
     * @param position covers all that a primary has committed, or is covered by all that a replica shows to readers
     * @param sent as much of that as a primary has offered its replicas
     * @param sendingNanos how long a commit can take to get there
     * @param history all that a replica of this server can have
     * @param origin the name under which it files its own transactions, where that matters
     */
    public record Progress(Position position, Position sent, long sendingNanos, Position history, String origin) {}

    public static Standing without(String server, boolean readOnly, String place, String obstacle) {
        return new Standing(server, readOnly, place, null, obstacle);
    }
}
