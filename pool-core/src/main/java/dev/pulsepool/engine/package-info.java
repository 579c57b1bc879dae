/** Puts the parts together as one pool, and starts and stops them. Not public API. */
@NullMarked
package dev.pulsepool.engine;

import org.jspecify.annotations.NullMarked;
