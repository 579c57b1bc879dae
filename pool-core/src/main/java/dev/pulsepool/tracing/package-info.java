/** Fits the pool to OpenTelemetry's Java agent, where there is one. Not public API. */
@NullMarked
package dev.pulsepool.tracing;

import org.jspecify.annotations.NullMarked;
