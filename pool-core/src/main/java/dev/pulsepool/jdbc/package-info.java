/** The handles that borrowers hold. */
@NullMarked
package dev.pulsepool.jdbc;

import org.jspecify.annotations.NullMarked;
