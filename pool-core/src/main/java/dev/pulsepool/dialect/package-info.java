/** All knowledge of particular servers and drivers. */
@NullMarked
package dev.pulsepool.dialect;

import org.jspecify.annotations.NullMarked;
