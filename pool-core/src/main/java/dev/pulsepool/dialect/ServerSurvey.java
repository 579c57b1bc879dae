package dev.pulsepool.dialect;

import java.util.List;

/**
 * What a server says of its limits.
 *
 * @param limits each bound on this account's connections
 * @param idleLimitName the server's name for how long it lets a session idle
 */
public record ServerSurvey(List<Limit> limits, String idleLimitName) {

    /** A bound on connections, by the server's name for it. Zero or less is no bound. */
    public record Limit(String name, long connections) {}
}
