/** PostgreSQL, through pgjdbc. Not public API. */
@NullMarked
package dev.pulsepool.dialect.postgres;

import org.jspecify.annotations.NullMarked;
