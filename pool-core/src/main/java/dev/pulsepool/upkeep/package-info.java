/** Policy: when connections are opened, checked and retired. */
@NullMarked
package dev.pulsepool.upkeep;

import org.jspecify.annotations.NullMarked;
