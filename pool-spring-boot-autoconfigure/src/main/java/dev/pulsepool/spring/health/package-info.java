/** The health component {@code db}, which reads the heartbeat. Not public API. */
@NullMarked
package dev.pulsepool.spring.health;

import org.jspecify.annotations.NullMarked;
