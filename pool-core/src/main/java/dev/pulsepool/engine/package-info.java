/** Puts the parts together as one pool, and starts and stops them. */
@NullMarked
package dev.pulsepool.engine;

import org.jspecify.annotations.NullMarked;
