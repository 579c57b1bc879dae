/** Hints for native images. Not public API. */
@NullMarked
package dev.pulsepool.spring.aot;

import org.jspecify.annotations.NullMarked;
