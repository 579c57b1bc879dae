/** Reads settings from properties and from their files, in this pool's keys or another's. Not public API. */
@NullMarked
package dev.pulsepool.settings.file;

import org.jspecify.annotations.NullMarked;
