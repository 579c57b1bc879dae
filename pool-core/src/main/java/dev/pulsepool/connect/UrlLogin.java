package dev.pulsepool.connect;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How much of a login a URL holds. A driver may prefer that to the login that the pool passes, and says nothing. */
public enum UrlLogin {
    NONE,
    /** A user and no password. */
    USER,
    /** A password, with or without a user. */
    PASSWORD;

    private static final Pattern HAS_USER = Pattern.compile("(?i)[?&;(,:]\\s*(user|username|uid)\\s*=|//[^/?;]*@");
    private static final Pattern HAS_PASSWORD = Pattern.compile(
            "(?i)[?&;(,:]\\s*(password1?|pwd)\\s*=|//[^/?;:]*:[^/?;]*@|^jdbc:oracle:\\w+:[^/@]+/[^@]+@");

    public static UrlLogin of(@Nullable String url) {
        if (url == null) {
            return NONE;
        }
        if (HAS_PASSWORD.matcher(url).find()) {
            return PASSWORD;
        }
        return HAS_USER.matcher(url).find() ? USER : NONE;
    }

    /** The sentence that refuses a rival login. It never quotes the URL. */
    public static String refusal(String rival) {
        return "The pool has a login in its url, which a driver may prefer to " + rival
                + ". Move it to username and password.";
    }
}
