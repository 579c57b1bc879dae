/** The connections of one server and one login: when they are lent, opened, checked and retired. Not public API. */
@NullMarked
package dev.pulsepool.section;

import org.jspecify.annotations.NullMarked;
