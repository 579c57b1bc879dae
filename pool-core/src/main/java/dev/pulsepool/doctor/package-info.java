/** Finds what is wrong with settings that are valid, and says how to fix it. Not public API. */
@NullMarked
package dev.pulsepool.doctor;

import org.jspecify.annotations.NullMarked;
