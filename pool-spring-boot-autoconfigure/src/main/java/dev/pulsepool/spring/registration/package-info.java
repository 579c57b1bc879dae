/** Defines, builds and names the pools' beans, and suspends them for a checkpoint. Not public API. */
@NullMarked
package dev.pulsepool.spring.registration;

import org.jspecify.annotations.NullMarked;
