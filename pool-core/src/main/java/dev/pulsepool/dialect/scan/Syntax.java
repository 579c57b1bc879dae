package dev.pulsepool.dialect.scan;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a server splits SQL into tokens.
 *
 * @param mysql MySQL's comments and quotes apply, and not PostgreSQL's, which are also the standard's
 * @param backslashEscapes a backslash escapes the next character of a string
 * @param ansiQuotes double quotes enclose a name, not a string
 */
public record Syntax(boolean mysql, boolean backslashEscapes, boolean ansiQuotes) {

    public static final Syntax MYSQL = new Syntax(true, true, false);
    public static final Syntax STANDARD = new Syntax(false, false, true);

    // Written out, since on Java 17 a record's generated equals keeps its class loader from being collected.
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Syntax that
                && mysql == that.mysql
                && backslashEscapes == that.backslashEscapes
                && ansiQuotes == that.ansiQuotes;
    }

    @Override
    public int hashCode() {
        return Objects.hash(mysql, backslashEscapes, ansiQuotes);
    }
}
