/** What the pool and a transaction manager know of each other. The XA starter is the other side. */
@NullMarked
package dev.pulsepool.xa;

import org.jspecify.annotations.NullMarked;
