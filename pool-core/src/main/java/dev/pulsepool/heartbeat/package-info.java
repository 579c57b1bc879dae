/** The heartbeat and what it says of the server. */
@NullMarked
package dev.pulsepool.heartbeat;

import org.jspecify.annotations.NullMarked;
