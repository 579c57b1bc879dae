/** Failure analyzers, which give a failed start a problem and an action. Not public API. */
@NullMarked
package dev.pulsepool.spring.diagnostics;

import org.jspecify.annotations.NullMarked;
