package dev.pulsepool.dialect;

/** A place in a server's history of transactions. Immutable. Positions of different kinds never cover each other. */
public interface Position {
    /** Separates the parts of a {@link #text()}. */
    String SEPARATOR = "~";

    /** Whether a server that is here has all that one at the other position has. */
    boolean covers(Position other);

    /** The least position that covers both. The other is of the same kind. */
    Position plus(Position other);

    /** How many ranges it takes to write. Zero if it stands for no transaction, and so proves nothing. */
    int size();

    /** Its kind and its parts, in characters that are safe in a URL, a header and a cookie. */
    String text();
}
