/** Translates the settings of other pools. Not public API; {@link ForeignPool} is the way in. */
@NullMarked
package dev.pulsepool.settings.foreign;

import org.jspecify.annotations.NullMarked;
