/**
 * The public API of Pulse Pool. Start at {@link dev.pulsepool.PulseDataSource}. The other packages of this module are
 * internal, whatever their modifiers say, and may change in any release.
 */
@NullMarked
package dev.pulsepool;

import org.jspecify.annotations.NullMarked;
