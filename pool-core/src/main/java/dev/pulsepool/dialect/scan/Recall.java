package dev.pulsepool.dialect.scan;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds what SQL asks of a session's memory of earlier statements, and what it adds to that. */
public final class Recall {

    /** Asks for the last generated id. */
    public static final int ASKS_FOR_ID = 1;

    /** Asks for the row count or the warnings of the statement before it. */
    public static final int ASKS_FOR_OUTCOME = 1 << 1;

    /** Asks for the rows that the last query found. */
    public static final int ASKS_FOR_FOUND_ROWS = 1 << 2;

    /** Asks for something whose owner cannot be told, such as a MariaDB sequence's last value. */
    public static final int ASKS_FOR_UNTRACKED = 1 << 3;

    /** May generate an id, which the server's answer then reports. */
    public static final int INSERTS = 1 << 4;

    /** May generate an id that no answer reports. */
    public static final int GENERATES_UNREPORTED = 1 << 5;

    public static final int GENERATES = INSERTS | GENERATES_UNREPORTED;

    /** Has the server count rows for the statement after it. */
    public static final int COUNTS_ROWS = 1 << 6;

    public static final int QUERIES = 1 << 7;

    /** Has the id in its answer among other variables, so that it may not care. */
    public static final int LISTS_VARIABLES = 1 << 8;

    /** Runs code that no scan sees, such as a procedure. The caller adds this one. */
    public static final int RUNS_UNSEEN = 1 << 9;

    /** Of the outcome, asks for the warnings. */
    public static final int ASKS_FOR_WARNINGS = 1 << 10;

    /** Surely uses a table, which starts a new list of warnings on any server. */
    public static final int USES_TABLE = 1 << 11;

    private static final int WARNINGS = ASKS_FOR_OUTCOME | ASKS_FOR_WARNINGS;

    private static final Pattern ID = Pattern.compile("(?i)insert|ident|last");
    private static final Pattern COUNT = Pattern.compile("(?i)(warning|error).?count");

    /** What the text has anywhere but in its comments. A pattern for LIKE can name a variable in part. */
    private record Mentions(boolean where, boolean id, boolean count) {}

    private final String sql;
    private final Syntax syntax;
    private final SqlLexer lexer;

    // The tokens before the current one, in lower case, nearest first. Literals are empty.
    private String previous = "";
    private String beforePrevious = "";
    private boolean inSystemVariable;
    private boolean inShow;
    private int statements;
    private int depth;
    private @Nullable Mentions mentions;

    private Recall(String sql, Syntax syntax) {
        this.sql = sql;
        this.syntax = syntax;
        this.lexer = new SqlLexer(sql, syntax);
    }

    public static int of(String sql, Syntax syntax) {
        Recall scan = new Recall(sql, syntax);
        int earlier = 0;
        int found = 0;
        String current = scan.next();
        if (syntax.mysql() && current.equals("create") && StoredProgram.isDefinition(sql, syntax)) {
            return 0;
        }
        while (scan.lexer.token() != Token.END || !current.isEmpty()) {
            String following = scan.next();
            int kinds = syntax.mysql() ? scan.inMySql(current, following) : inPostgres(current, following);
            found |= scan.statements > 1 ? after(earlier, kinds) : kinds;
            earlier = current.equals(";") ? found : earlier;
            scan.beforePrevious = scan.previous;
            scan.previous = current;
            current = following;
        }
        // Of several statements in one text, only the first has its id in the first answer.
        return scan.statements > 1 && (found & INSERTS) != 0 ? found | GENERATES_UNREPORTED : found;
    }

    /** What is left of a statement's kinds when others of the same text or batch run before it, and answer it. */
    public static int after(int earlier, int kinds) {
        int answered = ASKS_FOR_OUTCOME
                | ((earlier & GENERATES) != 0 ? ASKS_FOR_ID : 0)
                | ((earlier & QUERIES) != 0 ? ASKS_FOR_FOUND_ROWS : 0);
        return kinds & ~answered;
    }

    private String next() {
        return switch (lexer.next()) {
            case WORD, NUMBER, SYMBOL -> lexer.text().toLowerCase(Locale.ROOT);
            case QUOTED_NAME -> lexer.text().replace("`", "").replace("\"", "").toLowerCase(Locale.ROOT);
            default -> "";
        };
    }

    private static int inPostgres(String token, String following) {
        return switch (token) {
            case "lastval", "currval" -> following.equals("(") ? ASKS_FOR_ID : 0;
            case "insert", "merge", "copy", "nextval", "setval" -> GENERATES_UNREPORTED;
            default -> 0;
        };
    }

    private int inMySql(String token, String following) {
        if (statements == 0 || previous.equals(";")) {
            statements++;
            inShow = token.equals("show");
        }
        depth += token.equals("(") ? 1 : token.equals(")") ? -1 : 0;
        inSystemVariable = (previous.equals("@") && beforePrevious.equals("@"))
                || (inSystemVariable && (token.equals(".") || previous.equals(".")));
        if (inSystemVariable) {
            return ofVariable(token);
        }
        if (previous.equals("(") && beforePrevious.equals("last_insert_id")) {
            return (token.equals(")") ? ASKS_FOR_ID : GENERATES_UNREPORTED) | ofWord(token, following);
        }
        return ofWord(token, following);
    }

    private static int ofVariable(String name) {
        return switch (name) {
            case "last_insert_id", "identity" -> ASKS_FOR_ID;
            case "warning_count", "error_count" -> WARNINGS;
            case "last_gtid" -> ASKS_FOR_UNTRACKED;
            default -> 0;
        };
    }

    private int ofWord(String word, String following) {
        boolean called = following.equals("(");
        return switch (word) {
            case "select" -> QUERIES;
            case "insert", "replace", "load" -> called ? 0 : INSERTS | USES_TABLE;
            case "update" -> previous.equals("for") ? 0 : USES_TABLE;
            case "from", "table" -> depth == 0 && !inShow && !called && !following.equals("dual") ? USES_TABLE : 0;
            case "returning" -> GENERATES_UNREPORTED;
            case "sql_calc_found_rows" -> COUNTS_ROWS;
            case "row_count" -> called ? ASKS_FOR_OUTCOME : 0;
            case "found_rows" -> called ? ASKS_FOR_FOUND_ROWS : 0;
            case "warnings", "errors" -> inShow ? WARNINGS : 0;
            case "diagnostics" -> previous.matches("get|current") ? WARNINGS : 0;
            case "profile", "profiles" -> inShow ? ASKS_FOR_UNTRACKED : 0;
            case "lastval" -> called ? ASKS_FOR_UNTRACKED : 0;
            case "previous" -> following.equals("value") ? ASKS_FOR_UNTRACKED : 0;
            case "currval" -> previous.equals(".") ? ASKS_FOR_UNTRACKED : 0;
            case "variables" -> inShow && !previous.equals("global") ? ofListedVariables(following) : 0;
            case "session_variables", "system_variables", "variables_by_thread" -> ofListedVariables("");
            default -> 0;
        };
    }

    private int ofListedVariables(String following) {
        if (mentions == null) {
            mentions = findMentions();
        }
        boolean filtered = following.equals("like") || mentions.where();
        return (mentions.id() ? ASKS_FOR_ID : filtered ? 0 : ASKS_FOR_ID | LISTS_VARIABLES)
                | (mentions.count() ? WARNINGS : 0);
    }

    private Mentions findMentions() {
        boolean where = false;
        boolean id = false;
        boolean count = false;
        for (SqlLexer all = new SqlLexer(sql, syntax); all.next() != Token.END; ) {
            where |= all.is("where");
            id |= ID.matcher(all.text()).find();
            count |= COUNT.matcher(all.text()).find();
        }
        return new Mentions(where, id, count);
    }
}
