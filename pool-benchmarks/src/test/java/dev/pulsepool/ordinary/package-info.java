/**
 * Ordinary programs, run on HikariCP and on this pool. Where HikariCP succeeds so must this pool, with the same result
 * and at most a stated number of round trips more.
 */
package dev.pulsepool.ordinary;
