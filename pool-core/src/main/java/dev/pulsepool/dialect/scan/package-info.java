/** Reads SQL text just closely enough to tell what it may do to a session. Not public API. */
@NullMarked
package dev.pulsepool.dialect.scan;

import org.jspecify.annotations.NullMarked;
