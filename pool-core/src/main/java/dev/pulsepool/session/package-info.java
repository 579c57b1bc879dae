/**
 * The session state that a borrower wants, the state that the server has, and the way back to a clean one.
 * Not public API.
 */
@NullMarked
package dev.pulsepool.session;

import org.jspecify.annotations.NullMarked;
