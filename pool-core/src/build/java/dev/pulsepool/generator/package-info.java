/** Writes the repetitive sources of pool-core during the build. Not part of the jar. */
@NullMarked
package dev.pulsepool.generator;

import org.jspecify.annotations.NullMarked;
