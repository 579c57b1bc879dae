/** The built-in statement interceptors: statistics, logs and the guard. Not public API. */
@NullMarked
package dev.pulsepool.sql;

import org.jspecify.annotations.NullMarked;
