/** Delivery of life-cycle events to listeners. Not public API. */
@NullMarked
package dev.pulsepool.events;

import org.jspecify.annotations.NullMarked;
