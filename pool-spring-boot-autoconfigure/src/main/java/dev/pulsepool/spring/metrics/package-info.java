/** The {@code pool.*} meters, and the metadata behind Boot's own gauges. Not public API. */
@NullMarked
package dev.pulsepool.spring.metrics;

import org.jspecify.annotations.NullMarked;
