package dev.pulsepool;

import org.jspecify.annotations.Nullable;

/**
 * Supplies the login for each new connection, for rotated passwords and short-lived tokens. It is called on the pool's
 * workers, several at once, within {@code connect-timeout}. While the server rejects its login it is asked a few times
 * a second, so cache what is costly to fetch.
 */
@FunctionalInterface
public interface CredentialsProvider {

    /** The login to use now. What this throws counts as a failed connect. */
    Credentials credentials() throws Exception;

    /**
     * A login.
     *
     * @param username the user, or null to use the {@code username} setting
     * @param password the password or token
     */
    record Credentials(@Nullable String username, @Nullable String password) {

        @Override
        public String toString() {
            return "Credentials[username=" + username + "]";
        }
    }
}
