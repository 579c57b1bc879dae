/** Reads each pool's settings from Boot's environment and beans, and masks their secrets. Not public API. */
@NullMarked
package dev.pulsepool.spring.settings;

import org.jspecify.annotations.NullMarked;
