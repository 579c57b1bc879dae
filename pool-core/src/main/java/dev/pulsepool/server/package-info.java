/** What all pools in the JVM share about one address. Not public API. */
@NullMarked
package dev.pulsepool.server;

import org.jspecify.annotations.NullMarked;
