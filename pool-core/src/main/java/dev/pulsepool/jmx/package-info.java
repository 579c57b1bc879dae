/** A pool in JMX. Loaded only when that is switched on. Not public API. */
@NullMarked
package dev.pulsepool.jmx;

import org.jspecify.annotations.NullMarked;
