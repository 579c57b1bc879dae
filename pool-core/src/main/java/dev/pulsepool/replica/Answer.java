package dev.pulsepool.replica;

import dev.pulsepool.dialect.Standing;

/**
 * A server's standing at some moment between two times of the pool's clock.
 *
 * @param connectedAt when the connection that it came on was opened
 */
record Answer(Standing standing, long askedAt, long receivedAt, long connectedAt) {}
