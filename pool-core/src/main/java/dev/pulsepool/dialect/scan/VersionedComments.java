package dev.pulsepool.dialect.scan;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** MySQL runs or skips a comment such as /*!80000 by its version, so each combination of those in a text is a reading. */
public final class VersionedComments {

    private static final int MOST_VERSIONS = 4;

    private final String sql;
    private final List<String> versions = new ArrayList<>();
    private boolean complete = true;

    public VersionedComments(String sql) {
        this.sql = sql;
    }

    /** The reader has to take a lexer through the whole text each time. */
    public void forEachReading(Consumer<SqlLexer.Versions> reader) {
        // A reading can bring more versions to light, which raises the bound.
        for (int skipped = 0; skipped < 1 << versions.size(); skipped++) {
            int mask = skipped;
            reader.accept((open, body) -> runs(open, body, mask));
        }
    }

    /** False if a server might read the text in a way that was not tried. */
    public boolean complete() {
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
}
