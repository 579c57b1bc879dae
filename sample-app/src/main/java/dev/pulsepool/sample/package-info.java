/** A small orders service on the Pulse Pool starter. No class here names the pool: application.yml configures it. */
@NullMarked
package dev.pulsepool.sample;

import org.jspecify.annotations.NullMarked;
