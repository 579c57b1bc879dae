/** Policy: when connections are opened, checked and retired. Not public API. */
@NullMarked
package dev.pulsepool.upkeep;

import org.jspecify.annotations.NullMarked;
