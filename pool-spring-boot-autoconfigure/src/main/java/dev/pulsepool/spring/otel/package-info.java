/** The pools' metrics in OpenTelemetry. Not public API. */
@NullMarked
package dev.pulsepool.spring.otel;

import org.jspecify.annotations.NullMarked;
