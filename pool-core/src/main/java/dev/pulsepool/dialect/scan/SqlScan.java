package dev.pulsepool.dialect.scan;

import dev.pulsepool.dialect.scan.SqlLexer.Token;

/**
 * Finds the {@link Effects} of one piece of SQL. It errs toward finding one: a statement that it does not know to be
 * harmless costs a reset, where a change that it missed would reach the next borrower.
 */
abstract class SqlScan {

    final SqlLexer lexer;

    SqlScan(String sql, Syntax syntax) {
        this.lexer = new SqlLexer(sql, syntax);
    }

    static int effectsOf(String sql, Syntax syntax) {
        return (syntax.mysql() ? new MySqlScan(sql, syntax) : new PostgresScan(sql, syntax)).run();
    }

    /** The effects that a statement's first words show. Starts on its first word and may move on. */
    abstract int opening();

    /** The effects of the current token, wherever it stands. Moves on by at least one token. */
    abstract int anywhere();

    private int run() {
        int effects = Effects.NONE;
        lexer.next();
        while (lexer.token() != Token.END) {
            if (lexer.token() == Token.SYMBOL) {
                // An empty statement, a query in parentheses, or the start of JDBC's {? = call ...}.
                lexer.next();
                continue;
            }
            // The server may skip a versioned comment, and then the statement is another one.
            effects |= lexer.inExecutableComment() ? Effects.UNKNOWN : Effects.NONE;
            effects |= opening();
            while (lexer.token() != Token.END && !lexer.isSymbol(';')) {
                effects |= anywhere();
            }
        }
        return lexer.unterminated() ? effects | Effects.UNKNOWN : effects;
    }

    final boolean isAny(String[] keywords) {
        for (String keyword : keywords) {
            if (lexer.is(keyword)) {
                return true;
            }
        }
        return false;
    }

    /** Moves past the keyword if that is the current token. */
    final boolean take(String keyword) {
        boolean found = lexer.is(keyword);
        if (found) {
            lexer.next();
        }
        return found;
    }

    /** Whether the words after CREATE make a temporary object. */
    final boolean createsTemporary() {
        while (take("OR") || take("REPLACE") || take("GLOBAL") || take("LOCAL")) {
            // These may stand before TEMPORARY.
        }
        return lexer.is("TEMPORARY") || lexer.is("TEMP");
    }
}
