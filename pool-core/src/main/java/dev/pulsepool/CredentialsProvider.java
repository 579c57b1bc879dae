package dev.pulsepool;

import java.util.Objects;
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

        // Written out, since on Java 17 a record's generated equals keeps its class loader from being collected.
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Credentials that
                    && Objects.equals(username, that.username)
                    && Objects.equals(password, that.password);
        }

        @Override
        public int hashCode() {
            return Objects.hash(username, password);
        }
    }
}
