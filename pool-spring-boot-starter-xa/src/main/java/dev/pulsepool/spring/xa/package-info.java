/** Global transactions over the pools, on Narayana or on the application's own transaction manager. */
@NullMarked
package dev.pulsepool.spring.xa;

import org.jspecify.annotations.NullMarked;
