/** Which section serves a borrow, and the handle that it gets. Not public API. */
@NullMarked
package dev.pulsepool.routing;

import org.jspecify.annotations.NullMarked;
