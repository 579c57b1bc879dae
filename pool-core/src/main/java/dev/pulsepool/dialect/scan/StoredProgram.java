package dev.pulsepool.dialect.scan;

import dev.pulsepool.dialect.scan.SqlLexer.Token;

/** Knows MySQL's definitions of routines, triggers, events and views, whose SQL is stored and not run. */
final class StoredProgram {

    private static final String[] KINDS = {"DEFINER", "PROCEDURE", "FUNCTION", "TRIGGER", "EVENT", "VIEW"};
    // Their openings are not counted, so neither are their ends.
    private static final String[] UNCOUNTED = {"IF", "LOOP", "WHILE", "REPEAT", "FOR"};

    private StoredProgram() {}

    /** Whether the text is one such definition, with no statement after it. In doubt it is not. */
    static boolean isDefinition(String sql, Syntax syntax) {
        SqlLexer lexer = new SqlLexer(sql, syntax);
        lexer.next();
        if (!lexer.take("CREATE") || (lexer.take("OR") && !lexer.take("REPLACE")) || !lexer.isAny(KINDS)) {
            return false;
        }
        int blocks = 0;
        while (lexer.token() != Token.END && !(blocks == 0 && lexer.isSymbol(';'))) {
            if (lexer.take("END")) {
                blocks -= lexer.isAny(UNCOUNTED) ? 0 : 1;
                lexer.take("CASE");
            } else {
                blocks += lexer.is("BEGIN") || lexer.is("CASE") ? 1 : 0;
                lexer.next();
            }
        }
        return blocks == 0 && (lexer.token() == Token.END || lexer.next() == Token.END);
    }
}
