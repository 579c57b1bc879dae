/** Delivery of life-cycle events to listeners. */
@NullMarked
package dev.pulsepool.events;

import org.jspecify.annotations.NullMarked;
