/** What the starter's endpoint may see of a pool beyond the public API. Internal. */
@NullMarked
package dev.pulsepool.inspect;

import org.jspecify.annotations.NullMarked;
