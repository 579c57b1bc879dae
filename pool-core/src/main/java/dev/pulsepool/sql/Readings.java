package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.sql.Cursor.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The ways in which servers may read one text. MySQL runs or skips a comment such as /*!80000 by its version, so each
 * combination of the versions in the text is a reading.
 */
final class Readings {

    private static final int MOST_VERSIONS = 4;

    private final String sql;
    private final List<String> versions = new ArrayList<>();
    private boolean complete = true;

    Readings(String sql) {
        this.sql = sql;
    }

    void forEach(Syntax syntax, Consumer<Tokens> reader) {
        // A reading can bring more versions to light, which raises the bound.
        for (int skipped = 0; skipped < 1 << versions.size(); skipped++) {
            int mask = skipped;
            Tokens tokens = new Tokens(sql, syntax, (open, body) -> runs(open, body, mask));
            complete &= !hasEscapedName(tokens);
            reader.accept(tokens);
        }
    }

    /** False if a server might read the text in a way that was not tried. */
    boolean complete() {
        return complete;
    }

    private boolean runs(int open, int body, int skipped) {
        String version = sql.substring(open, body);
        if (version.equals("/*!")) {
            return true;
        }
        if (!versions.contains(version)) {
            if (versions.size() == MOST_VERSIONS) {
                complete = false;
                return true;
            }
            versions.add(version);
        }
        if ((skipped & (1 << versions.indexOf(version))) == 0) {
            return true;
        }
        // Servers disagree on where a skipped comment ends if another opens inside it.
        int inner = sql.indexOf("/*", body);
        complete &= inner < 0 || inner > sql.indexOf("*/", body);
        return false;
    }

    /** PostgreSQL's U&"..." can spell any name in code points. */
    private static boolean hasEscapedName(Tokens tokens) {
        for (int i = 2; !tokens.mysql && i < tokens.size(); i++) {
            if (tokens.kind(i) == Kind.QUOTED_NAME
                    && tokens.is(i - 1, '&')
                    && tokens.name(i - 2).equals("u")
                    && (tokens.text(i).contains("\\") || tokens.is(i + 1, "uescape"))) {
                return true;
            }
        }
        return false;
    }
}
