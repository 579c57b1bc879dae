/** The actuator endpoint and its page. Its routes are public API; its classes are not. */
@NullMarked
package dev.pulsepool.spring.endpoint;

import org.jspecify.annotations.NullMarked;
