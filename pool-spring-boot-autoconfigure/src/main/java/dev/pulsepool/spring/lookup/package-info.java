/** Finds the pools behind the application's DataSources, through wrappers and routers. Not public API. */
@NullMarked
package dev.pulsepool.spring.lookup;

import org.jspecify.annotations.NullMarked;
