/**
 * Spring Boot auto-configuration for Pulse Pool. One jar serves Boot 3.5 and 4, so a type that moved between them
 * appears only in a class named {@code Boot3…} or {@code Boot4…}, which is loaded only on its version.
 *
 * <p>The public API is {@link dev.pulsepool.spring.PoolCustomizer}, and the names of the auto-configuration classes, by
 * which an application orders or excludes them. The packages below this one are internal, whatever their modifiers say,
 * and none of them uses this one.
 */
@NullMarked
package dev.pulsepool.spring;

import org.jspecify.annotations.NullMarked;
