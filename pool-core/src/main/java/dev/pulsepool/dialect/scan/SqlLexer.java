package dev.pulsepool.dialect.scan;

/** Walks through SQL token by token, in one pass and without copying. Comments and white space are skipped. */
public final class SqlLexer {

    /** The kinds of token. A quote that never ends counts as a string, since it may hold a value. */
    public enum Token {
        WORD,
        QUOTED_NAME,
        STRING,
        NUMBER,
        /** Any other single character. */
        SYMBOL,
        END
    }

    /** Decides which of MySQL's executable comments the server runs. */
    public interface Versions {
        Versions ALL = (open, body) -> true;

        /** The comment's opening, with its version, stands between these two positions. */
        boolean runs(int open, int body);
    }

    private final String sql;
    private final Syntax syntax;
    private final Versions versions;

    private Token token = Token.END;
    private int start;
    private int end;
    private boolean inExecutableComment;
    private boolean metExecutableComment;
    private boolean unterminated;

    public SqlLexer(String sql, Syntax syntax) {
        this(sql, syntax, Versions.ALL);
    }

    public SqlLexer(String sql, Syntax syntax, Versions versions) {
        this.versions = versions;
        this.sql = sql;
        this.syntax = syntax;
    }

    public Token token() {
        return token;
    }

    public int start() {
        return start;
    }

    public int end() {
        return end;
    }

    /** The token as it is written. */
    public String text() {
        return sql.substring(start, end);
    }

    /** Whether the token stands in one of MySQL's comments that the server runs, depending on its version. */
    public boolean inExecutableComment() {
        return inExecutableComment;
    }

    /** Whether any such comment has come so far. */
    boolean metExecutableComment() {
        return metExecutableComment;
    }

    /** Whether a quote or comment ran to the end of the text. */
    public boolean unterminated() {
        return unterminated;
    }

    /** Whether the token is this keyword, in any letter case. */
    public boolean is(String keyword) {
        return token == Token.WORD && matches(start, end, keyword);
    }

    /** Moves past this keyword, if it is the present token. */
    boolean take(String keyword) {
        boolean there = is(keyword);
        if (there) {
            next();
        }
        return there;
    }

    public boolean isAny(String[] keywords) {
        for (String keyword : keywords) {
            if (is(keyword)) {
                return true;
            }
        }
        return false;
    }

    /** Whether the token is this name, quoted or not. */
    public boolean names(String name) {
        return token == Token.QUOTED_NAME ? matches(start + 1, end - 1, name) : is(name);
    }

    public boolean isSymbol(char symbol) {
        return token == Token.SYMBOL && sql.charAt(start) == symbol;
    }

    /** Whether this is what stands before the quote in x'1F', N'text' or _utf8'text'. */
    public boolean isStringPrefix() {
        return token == Token.WORD && at(end) == '\'' && (is("x") || is("b") || is("n") || at(start) == '_');
    }

    private boolean matches(int from, int to, String word) {
        return to - from == word.length() && sql.regionMatches(true, from, word, 0, word.length());
    }

    /** Moves to the next token. */
    public Token next() {
        start = skipGaps(end);
        if (start >= sql.length()) {
            start = sql.length();
            return found(Token.END, start);
        }
        char first = sql.charAt(start);
        if (first == '\'') {
            return found(Token.STRING, endOfQuoted(start, syntax.backslashEscapes()));
        }
        if (first == '"' && !syntax.ansiQuotes()) {
            return found(Token.STRING, endOfQuoted(start, syntax.backslashEscapes()));
        }
        if (first == '"' || (first == '`' && syntax.mysql())) {
            int until = endOfQuoted(start, false);
            return found(unterminated ? Token.STRING : Token.QUOTED_NAME, until);
        }
        if (!syntax.mysql()) {
            if ((first == 'e' || first == 'E') && at(start + 1) == '\'') {
                return found(Token.STRING, endOfQuoted(start + 1, true));
            }
            if (first == '$') {
                return dollar();
            }
        }
        if (isDigit(first) || (first == '.' && isDigit(at(start + 1)) && !touchesName())) {
            return number();
        }
        return isWordPart(first) ? found(Token.WORD, endOfWord(start)) : found(Token.SYMBOL, start + 1);
    }

    /** Asked while the token and its end are still the former one's. */
    private boolean touchesName() {
        return start == end && (token == Token.WORD || token == Token.QUOTED_NAME);
    }

    /** A keyword may follow a number at once, as in 1.0INTO. */
    private Token number() {
        if (at(start) == '0' && hasRadix()) {
            return found(Token.NUMBER, endOfWord(start));
        }
        int whole = endOfDigits(start);
        int index = at(whole) == '.' ? endOfDigits(whole + 1) : whole;
        if (at(index) == 'e' || at(index) == 'E') {
            int exponent = at(index + 1) == '-' || at(index + 1) == '+' ? index + 2 : index + 1;
            index = isDigit(at(exponent)) ? endOfDigits(exponent) : index;
        }
        // MySQL's names may begin with digits.
        boolean name = syntax.mysql() && index == whole && isWordPart(at(index));
        return name ? found(Token.WORD, endOfWord(index)) : found(Token.NUMBER, index);
    }

    /** As in 0x1F, and not in 0or. */
    private boolean hasRadix() {
        char first = at(start + 2);
        return switch (at(start + 1)) {
            case 'x', 'X' -> Character.digit(first, 16) >= 0 || first == '_';
            case 'b', 'B', 'o', 'O' -> isDigit(first) || first == '_';
            default -> false;
        };
    }

    private int endOfDigits(int from) {
        int index = from;
        while (isDigit(at(index)) || (!syntax.mysql() && at(index) == '_' && isDigit(at(index + 1)))) {
            index++;
        }
        return index;
    }

    private Token found(Token kind, int until) {
        token = kind;
        end = until;
        return kind;
    }

    private char at(int index) {
        return index < sql.length() ? sql.charAt(index) : 0;
    }

    private static boolean isWordPart(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || isDigit(c) || c == '_' || c == '$' || c > 127;
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    private int endOfWord(int from) {
        int index = from;
        while (isWordPart(at(index))) {
            index++;
        }
        return index;
    }

    private int endOfQuoted(int open, boolean backslashEscapes) {
        char quote = sql.charAt(open);
        int index = open + 1;
        while (index < sql.length()) {
            char c = sql.charAt(index);
            if (c == quote && at(index + 1) != quote) {
                return index + 1;
            }
            index += c == quote || (c == '\\' && backslashEscapes) ? 2 : 1;
        }
        return ranOut();
    }

    /** A string such as $tag$...$tag$, or else a parameter such as $1. */
    private Token dollar() {
        int tagEnd = start + 1;
        while (isWordPart(at(tagEnd)) && at(tagEnd) != '$') {
            tagEnd++;
        }
        if (at(tagEnd) != '$' || isDigit(at(start + 1))) {
            return found(Token.WORD, tagEnd);
        }
        // A tag has no dollar inside, so a failed comparison never reaches past the next place to try.
        int length = tagEnd + 1 - start;
        for (int close = sql.indexOf('$', tagEnd + 1); close >= 0; close = sql.indexOf('$', close + 1)) {
            if (sql.regionMatches(close, sql, start, length)) {
                return found(Token.STRING, close + length);
            }
        }
        return found(Token.STRING, ranOut());
    }

    private int ranOut() {
        unterminated = true;
        return sql.length();
    }

    private int skipGaps(int from) {
        int index = from;
        while (index < sql.length()) {
            char c = sql.charAt(index);
            if (c <= ' ') {
                index++;
            } else if (c == '/' && at(index + 1) == '*') {
                index = syntax.mysql() ? skipMySqlComment(index) : skipNestedComment(index);
            } else if (c == '*' && inExecutableComment && at(index + 1) == '/') {
                inExecutableComment = false;
                index += 2;
            } else if (c == '-' ? at(index + 1) == '-' && (!syntax.mysql() || isBlank(at(index + 2))) : isHash(c)) {
                index = endOfLine(index);
            } else {
                break;
            }
        }
        return index;
    }

    /** White space or a control character. */
    private static boolean isBlank(char c) {
        return c <= ' ' || c == 0x7f;
    }

    private boolean isHash(char c) {
        return c == '#' && syntax.mysql();
    }

    private int endOfLine(int from) {
        int index = from;
        while (index < sql.length() && at(index) != '\n' && (syntax.mysql() || at(index) != '\r')) {
            index++;
        }
        return index;
    }

    private int skipMySqlComment(int open) {
        int mark = at(open + 2) == 'M' ? open + 3 : open + 2;
        if (at(mark) == '!') {
            // A version has five or six digits. Any others belong to the SQL.
            int digits = 0;
            while (digits < 6 && isDigit(at(mark + 1 + digits))) {
                digits++;
            }
            int body = mark + 1 + (digits < 5 ? 0 : digits);
            metExecutableComment = true;
            if (versions.runs(open, body)) {
                inExecutableComment = true;
                return body;
            }
        }
        int close = sql.indexOf("*/", open + 2);
        return close < 0 ? ranOut() : close + 2;
    }

    private int skipNestedComment(int open) {
        int depth = 0;
        int index = open;
        while (index < sql.length()) {
            if (sql.startsWith("/*", index)) {
                depth++;
                index += 2;
            } else if (sql.startsWith("*/", index)) {
                index += 2;
                if (--depth == 0) {
                    return index;
                }
            } else {
                index++;
            }
        }
        return ranOut();
    }
}
