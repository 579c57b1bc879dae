package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.dialect.scan.VersionedComments;
import java.util.function.Consumer;

/** The ways in which servers may read one text. */
final class Readings {

    private final String sql;
    private final VersionedComments comments;
    private boolean escapesName;

    Readings(String sql) {
        this.sql = sql;
        comments = new VersionedComments(sql);
    }

    void forEach(Syntax syntax, Consumer<Tokens> reader) {
        comments.forEachReading(versions -> {
            Tokens tokens = new Tokens(sql, syntax, versions);
            escapesName |= hasEscapedName(tokens);
            reader.accept(tokens);
        });
    }

    /** False if a server might read the text in a way that was not tried. */
    boolean complete() {
        return comments.complete() && !escapesName;
    }

    /** PostgreSQL's U&"..." can spell any name in code points. */
    private static boolean hasEscapedName(Tokens tokens) {
        for (int i = 2; !tokens.mysql && i < tokens.size(); i++) {
            if (tokens.kind(i) == Token.QUOTED_NAME
                    && tokens.is(i - 1, '&')
                    && tokens.name(i - 2).equals("u")
                    && (tokens.text(i).contains("\\") || tokens.is(i + 1, "uescape"))) {
                return true;
            }
        }
        return false;
    }
}
