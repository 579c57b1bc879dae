/**
 * Opening, checking and closing one physical connection. Everything here blocks, so it runs on workers.
 * Not public API.
 */
@NullMarked
package dev.pulsepool.connect;

import org.jspecify.annotations.NullMarked;
