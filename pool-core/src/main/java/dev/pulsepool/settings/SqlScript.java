package dev.pulsepool.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Splits SQL text at the semicolons that lie outside quotes and comments. */
public final class SqlScript {
    /** The servers disagree on backslashes, {@code #}, {@code --}, dollar quotes and nested comments. */
    enum Syntax {
        MYSQL,
        STANDARD
    }

    private static final int UNCLOSED = -1;
    private static final Pattern DOLLAR_TAG = Pattern.compile("(?<![\\w$\\P{ASCII}])\\$(?!\\d)[\\w\\P{ASCII}]*+\\$");

    private static final Pattern PLAIN_STATEMENT =
            Pattern.compile("(?is)(SET|USE|SELECT|CALL|INSERT|UPDATE|DELETE|CREATE\\s+TEMP(ORARY)?\\s+TABLE)\\b.*");

    private final String sql;
    private final boolean mysql;

    private SqlScript(String sql, Syntax syntax) {
        this.sql = sql;
        this.mysql = syntax == Syntax.MYSQL;
    }

    /** The statements, without those that are only a comment; null if a quote or comment never ends. */
    static @Nullable List<String> split(String sql, Syntax syntax) {
        return new SqlScript(sql, syntax).statements();
    }

    /**
     * SQL that another pool sent as one string. It stays whole, as it may be a compound statement, unless every server
     * would read it as several plain ones: those run without the driver's leave for several at once.
     */
    public static List<String> sentAsOne(String sql) {
        List<String> parts = split(sql, Syntax.MYSQL);
        return parts != null && parts.equals(split(sql, Syntax.STANDARD)) && arePlain(parts) ? parts : List.of(sql);
    }

    /** Whether each text begins like a statement that can hold no other. */
    public static boolean arePlain(List<String> texts) {
        return texts.stream()
                .allMatch(text -> PLAIN_STATEMENT.matcher(text.strip()).matches());
    }

    private @Nullable List<String> statements() {
        List<String> statements = new ArrayList<>();
        int start = 0;
        boolean hasCode = false;
        int at = 0;
        while (at <= sql.length()) {
            if (at == sql.length() || sql.charAt(at) == ';') {
                if (hasCode) {
                    statements.add(sql.substring(start, at).strip());
                }
                hasCode = false;
                at++;
                start = at;
            } else {
                hasCode |= isCode(at);
                at = endOfToken(at);
                if (at == UNCLOSED) {
                    return null;
                }
            }
        }
        return List.copyOf(statements);
    }

    private boolean isCode(int at) {
        if (sql.startsWith("/*", at)) {
            return mysql && (sql.startsWith("/*!", at) || sql.startsWith("/*M!", at));
        }
        return !Character.isWhitespace(sql.charAt(at)) && !startsLineComment(at);
    }

    private boolean startsLineComment(int at) {
        if (sql.startsWith("--", at)) {
            return !mysql || at + 2 == sql.length() || Character.isWhitespace(sql.charAt(at + 2));
        }
        return mysql && sql.charAt(at) == '#';
    }

    private int endOfToken(int at) {
        if (startsLineComment(at)) {
            return endOfLine(at);
        }
        if (sql.startsWith("/*", at)) {
            return endOfBlockComment(at);
        }
        return switch (sql.charAt(at)) {
            case '\'' -> endOfQuote(at, mysql || followsEscapePrefix(at));
            case '"' -> endOfQuote(at, mysql);
            case '`' -> endOfQuote(at, false);
            case '$' -> mysql ? at + 1 : endOfDollarQuote(at);
            default -> at + 1;
        };
    }

    private int endOfLine(int from) {
        int at = from;
        while (at < sql.length() && sql.charAt(at) != '\n' && (mysql || sql.charAt(at) != '\r')) {
            at++;
        }
        return at;
    }

    private boolean followsEscapePrefix(int quote) {
        return sql.regionMatches(true, quote - 1, "E", 0, 1)
                && (quote < 2 || !Character.isJavaIdentifierPart(sql.charAt(quote - 2)));
    }

    private int endOfQuote(int open, boolean backslashEscapes) {
        char quote = sql.charAt(open);
        int at = open + 1;
        while (at < sql.length()) {
            char c = sql.charAt(at);
            boolean doubled = c == quote && at + 1 < sql.length() && sql.charAt(at + 1) == quote;
            if (c == quote && !doubled) {
                return at + 1;
            }
            at += doubled || (backslashEscapes && c == '\\') ? 2 : 1;
        }
        return UNCLOSED;
    }

    private int endOfBlockComment(int open) {
        int depth = 1;
        int at = open + 2;
        while (at < sql.length() && depth > 0) {
            if (sql.startsWith("*/", at)) {
                depth--;
                at += 2;
            } else if (!mysql && sql.startsWith("/*", at)) {
                depth++;
                at += 2;
            } else {
                at++;
            }
        }
        return depth == 0 ? at : UNCLOSED;
    }

    private int endOfDollarQuote(int open) {
        Matcher tag = DOLLAR_TAG.matcher(sql).region(open, sql.length()).useTransparentBounds(true);
        if (!tag.lookingAt()) {
            return open + 1;
        }
        int close = sql.indexOf(tag.group(), tag.end());
        return close < 0 ? UNCLOSED : close + tag.group().length();
    }
}
