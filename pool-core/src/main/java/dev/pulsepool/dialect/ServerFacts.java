package dev.pulsepool.dialect;

/**
 * What a server said of itself when a connection was opened.
 *
 * @param told whether it answered the question at all
 * @param idleLimitNanos how long it lets this session idle, or 0 for no known limit
 * @param readOnly whether it takes no writes
 * @param server what tells it from other servers; empty if that is not known
 * @param sessionId the session's id there, or 0
 */
public record ServerFacts(boolean told, long idleLimitNanos, boolean readOnly, String server, long sessionId) {

    public static final ServerFacts UNKNOWN = new ServerFacts(false, 0, false, "", 0);

    /** The given pace, or half the idle limit if that is shorter. */
    public long withinIdleLimit(long paceNanos) {
        return idleLimitNanos > 0 ? Math.min(paceNanos, idleLimitNanos / 2) : paceNanos;
    }
}
