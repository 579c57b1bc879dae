/** Finds what is wrong with settings that are valid, and says how to fix it. */
@NullMarked
package dev.pulsepool.doctor;

import org.jspecify.annotations.NullMarked;
