package dev.pulsepool.spring;

import org.jspecify.annotations.Nullable;

/**
 * Only keeps {@link Login}, which 0.1.0 released as a public class because it is a member of an interface. The starter
 * uses {@link dev.pulsepool.spring.settings.BootJdbc}.
 */
interface BootJdbc {

    /** Where to connect, and as whom. */
    record Login(
            String url,
            @Nullable String username,
            @Nullable String password,
            @Nullable String driverClassName) {

        /** Keeps the password out of logs. */
        @Override
        public String toString() {
            return "Login[" + username + "]";
        }
    }
}
