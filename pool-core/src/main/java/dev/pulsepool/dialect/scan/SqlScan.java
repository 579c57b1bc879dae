package dev.pulsepool.dialect.scan;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@link Effects} of one piece of SQL. It errs toward finding one: a statement that it does not know to be
 * harmless costs a reset, where a change that it missed would reach the next borrower.
 */
abstract class SqlScan {

    static final int NONE = 0;

    private static final Pattern PLAIN_NAME = Pattern.compile("@?[a-z_][a-z0-9_]{0,63}(\\.[a-z_][a-z0-9_]{0,63}){0,3}");

    final SqlLexer lexer;

    private @Nullable Set<String> variables;

    SqlScan(SqlLexer lexer) {
        this.lexer = lexer;
    }

    static Effects effectsOf(String sql, Syntax syntax) {
        SqlLexer lexer = new SqlLexer(sql, syntax);
        Effects effects = (syntax.mysql() ? new MySqlScan(lexer) : new PostgresScan(lexer)).run();
        return lexer.metExecutableComment() ? inEveryReading(sql, syntax) : effects;
    }

    private static Effects inEveryReading(String sql, Syntax syntax) {
        VersionedComments comments = new VersionedComments(sql);
        List<Effects> found = new ArrayList<>();
        comments.forEachReading(versions -> found.add(new MySqlScan(new SqlLexer(sql, syntax, versions)).run()));
        return found.stream().reduce(Effects.of(comments.complete() ? NONE : Effects.UNKNOWN), Effects::plus);
    }

    /** The effects that a statement's first words show. Starts on its first word and may move on. */
    abstract int opening();

    /** The effects of the current token, wherever it stands. Moves on by at least one token. */
    abstract int anywhere();

    final Effects run() {
        int effects = NONE;
        lexer.next();
        while (lexer.token() != Token.END) {
            if (lexer.token() == Token.SYMBOL) {
                // An empty statement, a query in parentheses, or the start of JDBC's {? = call ...}.
                lexer.next();
                continue;
            }
            // The server may skip a versioned comment, and then the statement is another one.
            effects |= lexer.inExecutableComment() ? Effects.UNKNOWN : NONE;
            effects |= opening();
            while (lexer.token() != Token.END && !lexer.isSymbol(';')) {
                effects |= anywhere();
            }
        }
        effects |= lexer.unterminated() ? Effects.UNKNOWN : NONE;
        return Effects.of(effects, variables == null ? Set.of() : variables);
    }

    /** The effects of setting this variable, if they are more than that it has to be put back. */
    abstract int specialEffectsOf(String variable);

    /** Notes an assignment. A name that could not stand in the pool's own SQL as it is costs a reset. */
    final int assigns(String spelling) {
        String name = spelling.toLowerCase(Locale.ROOT);
        if (!PLAIN_NAME.matcher(name).matches()) {
            return Effects.STATE;
        }
        int special = specialEffectsOf(name);
        if (variables == null) {
            variables = new HashSet<>();
        }
        if ((special == NONE || special == Effects.IDENTITY) && variables.size() <= Effects.MAX_VARIABLES) {
            variables.add(name);
        }
        return special;
    }

    /** Moves past a name, which may have dots. Gives "" for one that is quoted in any part, or missing. */
    final String takeName() {
        StringBuilder name = new StringBuilder();
        while (lexer.token() == Token.WORD) {
            name.append(lexer.text());
            lexer.next();
            if (!takeSymbol('.')) {
                return name.toString();
            }
            name.append('.');
        }
        return "";
    }

    final boolean takeSymbol(char symbol) {
        boolean found = lexer.isSymbol(symbol);
        if (found) {
            lexer.next();
        }
        return found;
    }

    /** Moves past the keyword if that is the current token. */
    final boolean take(String keyword) {
        return lexer.take(keyword);
    }

    /** Whether the words after CREATE make a temporary object. */
    final boolean createsTemporary() {
        while (take("OR") || take("REPLACE") || take("GLOBAL") || take("LOCAL")) {
            // These may stand before TEMPORARY.
        }
        return lexer.is("TEMPORARY") || lexer.is("TEMP");
    }
}
