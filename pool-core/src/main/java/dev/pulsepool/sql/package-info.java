/** The built-in statement interceptors: statistics, logs and the guard. */
@NullMarked
package dev.pulsepool.sql;

import org.jspecify.annotations.NullMarked;
