/** Any other database, through JDBC alone. Not public API. */
@NullMarked
package dev.pulsepool.dialect.generic;

import org.jspecify.annotations.NullMarked;
