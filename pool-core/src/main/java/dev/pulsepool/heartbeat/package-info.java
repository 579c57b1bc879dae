/** The heartbeat and what it says of the server. Not public API. */
@NullMarked
package dev.pulsepool.heartbeat;

import org.jspecify.annotations.NullMarked;
