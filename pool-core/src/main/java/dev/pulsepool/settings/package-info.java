/**
 * Declares, reads and validates the pool's settings. Not public API.
 *
 * <p>{@link dev.pulsepool.settings.Setting} declares each key once. The build compiles it ahead of everything else to
 * generate the accessors, the bean properties and the builder, so it must not reach a generated class.
 */
@NullMarked
package dev.pulsepool.settings;

import org.jspecify.annotations.NullMarked;
