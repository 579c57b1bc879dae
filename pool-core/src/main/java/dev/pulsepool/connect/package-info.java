/** Opening, checking and closing one physical connection. Everything here blocks, so it runs on workers. */
@NullMarked
package dev.pulsepool.connect;

import org.jspecify.annotations.NullMarked;
