/**
 * Socket factories that the drivers load by name, so that the pool can watch or close a connection's socket.
 * Not public API.
 */
@NullMarked
package dev.pulsepool.dialect.socket;

import org.jspecify.annotations.NullMarked;
