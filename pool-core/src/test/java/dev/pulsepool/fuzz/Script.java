package dev.pulsepool.fuzz;

import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** SQL out of a grammar, with what the grammar knows that it does. It names one table, {@code t (v)}. */
public final class Script {
    /** Stands in each literal and comment. */
    public static final String VALUE = "hush";

    /**
     * A rule of the grammar. Its tokens have spaces between them. A # stands for an expression, and a % for a literal.
     *
     * @param variable the one that it sets, or empty
     */
    private record Rule(String tokens, int effects, String variable, boolean writes) {}

    private static Rule plain(String tokens) {
        return has(0, tokens);
    }

    private static Rule has(int effects, String tokens) {
        return new Rule(tokens, effects, "", false);
    }

    private static Rule sets(String variable, String tokens) {
        return new Rule(tokens, 0, variable, false);
    }

    private static Rule writes(String tokens) {
        return new Rule(tokens, 0, "", true);
    }

    private static final List<Rule> EXPRESSIONS = List.of(
            plain("( # )"),
            plain("( SELECT # )"),
            plain("COALESCE ( # , # )"),
            plain("CONCAT ( # , # )"),
            plain("CASE WHEN 2 > 1.0 THEN CONCAT ( # ) END"));

    private static final List<Rule> MYSQL_EXPRESSIONS = List.of(
            plain("@c"),
            plain("@c."),
            plain("@@time_zone"),
            plain("( 1 - - 1 )"),
            sets("@a", "( @a := # )"),
            has(Effects.STATE, "( @`b` := # )"),
            has(Effects.LOCK, "GET_LOCK ( DATABASE ( ) , 0 )"));

    private static final List<Rule> POSTGRES_EXPRESSIONS = List.of(
            plain("( ARRAY [ 'x' , CONCAT ( # ) ] ) [ 1 ]"),
            plain("SET_CONFIG ( 'app.c' , # , TRUE )"),
            sets("app.a", "SET_CONFIG ( 'app.a' , # , FALSE )"),
            sets("app.a", "PG_CATALOG . \"set_config\" ( 'app.a' , # , TRUE AND FALSE )"),
            has(Effects.STATE, "SET_CONFIG ( 'app.' || 'b' , # , FALSE )"),
            has(Effects.LOCK, "CONCAT ( PG_TRY_ADVISORY_LOCK ( 1 ) )"));

    private static final List<Rule> STATEMENTS = List.of(
            plain("SELECT # , #"),
            plain("( SELECT # ) UNION ALL ( SELECT # )"),
            plain("WITH c AS ( SELECT # AS v ) SELECT v FROM c"),
            plain("SELECT v FROM t WHERE v IN ( # , # )"),
            writes("INSERT INTO t VALUES ( # )"),
            writes("UPDATE t SET v = # WHERE 2 > 1e0"),
            writes("DELETE FROM t WHERE v = #"),
            has(Effects.TEMPORARY_TABLE, "CREATE TEMPORARY TABLE tmp AS SELECT # AS v"));

    private static final List<Rule> MYSQL_STATEMENTS = List.of(
            plain("DO #"),
            writes("REPLACE t SET v = #"),
            sets("@a", "SET @a = #"),
            sets("@b", "SET @b := # , @b = #"),
            sets("@b", "SELECT # INTO @b"),
            sets("@b", "SELECT # , 1.5 INTO @b , @b"),
            sets("@b", "SELECT 1e0 INTO @b"),
            sets("time_zone", "SET SESSION TIME_ZONE = '+01:00'"),
            sets("time_zone", "SET @@LOCAL.TIME_ZONE = '+02:00' , @@TIME_ZONE := '+03:00'"),
            new Rule("SET @a = # , AUTOCOMMIT = 0", Effects.MODES, "@a", false),
            has(Effects.DATABASE, "USE `information_schema`"),
            has(Effects.TRANSACTION, "START TRANSACTION"));

    private static final List<Rule> POSTGRES_STATEMENTS = List.of(
            plain("VALUES ( # )"),
            plain("SET LOCAL APP . C = 'x'"),
            writes("WITH c AS ( INSERT INTO t VALUES ( # ) RETURNING v ) SELECT v FROM c"),
            writes("WITH c AS ( SELECT # ) DELETE FROM t"),
            writes("EXPLAIN ANALYZE UPDATE t SET v = #"),
            writes("EXPLAIN ( ANALYZE ) CREATE TABLE made AS SELECT # AS v"),
            sets("app.b", "SET APP . B TO 'x'"),
            sets("local.a", "SET LOCAL . A = 'x'"),
            sets("transaction.a", "SET TRANSACTION . A = 'x'"),
            sets("timezone", "SET SESSION TIME ZONE 'Asia/Tokyo'"),
            has(Effects.TEMPORARY_TABLE, "SELECT # AS v , 1 INTO TEMP tmp"),
            has(Effects.TEMPORARY_TABLE, "CREATE TABLE PG_TEMP . tmp ( v TEXT )"),
            has(Effects.STATE, "UPDATE PG_SETTINGS SET SETTING = '77' WHERE NAME = 'work_mem'"),
            has(Effects.STATE, "EXPLAIN ANALYZE UPDATE PG_SETTINGS SET SETTING = '78' WHERE NAME = 'work_mem'"),
            has(Effects.STATE, "PREPARE p AS SELECT 1"),
            has(Effects.STATE, "LISTEN news"));

    private static final List<String> NOISE = List.of(
            "'",
            "\"",
            "`",
            "\\",
            "--",
            "#",
            "/*",
            "*/",
            "\n",
            "\r",
            "$$",
            "(",
            ")",
            ",",
            ";",
            " ",
            "\u00e9",
            "; SET a = 1",
            " INTO @z",
            " WHERE ");

    /** What damage is made of: all that a lexer or a rule looks out for. */
    public static final List<String> PIECES = Stream.concat(
                    Stream.of(("' \" ` \\ -- # /* */ /*! /*!50000 /*M!999999 $$ $a$ $1 E' x' U&\" ( ) { } , ; . @ @@"
                                    + " := = ! < || ? - 1 1.e 0x \n \0 set_config( sql_mode=")
                            .split(" ")),
                    Stream.of(("SET STATEMENT FOR INTO CREATE EVENT TEMP BEGIN ATOMIC END IF THEN CASE WITH OR NOT"
                                            + " IN IS LIKE BETWEEN AND WHERE UPDATE DELETE VALUES SHOW VARIABLES"
                                            + " FROM UNION standard_conforming_strings session_variables")
                                    .split(" "))
                            .map(word -> word + " "))
            .toList();

    public final Syntax syntax;

    private final Round round;
    private final List<List<String>> statements = new ArrayList<>();
    private final Set<String> variables = new HashSet<>();
    private int kinds;
    private boolean writes;

    public Script(Round round) {
        this(
                round,
                round.oneIn(2)
                        ? new Syntax(true, round.oneIn(2), round.oneIn(2))
                        : new Syntax(false, round.oneIn(2), true));
    }

    public Script(Round round, Syntax syntax) {
        this.round = round;
        this.syntax = syntax;
        do {
            List<String> tokens = new ArrayList<>();
            expand(
                    round.pick(round.oneIn(3) ? STATEMENTS : syntax.mysql() ? MYSQL_STATEMENTS : POSTGRES_STATEMENTS),
                    tokens,
                    0);
            statements.add(tokens);
        } while (round.oneIn(3));
    }

    private void expand(Rule rule, List<String> tokens, int depth) {
        kinds |= rule.effects();
        writes |= rule.writes();
        if (!rule.variable().isEmpty()) {
            variables.add(rule.variable());
        }
        for (String token : rule.tokens().split(" ")) {
            if (!token.equals("#")) {
                tokens.add(token);
            } else if (depth > 3 || round.oneIn(2)) {
                tokens.add("%");
            } else {
                List<Rule> own = syntax.mysql() ? MYSQL_EXPRESSIONS : POSTGRES_EXPRESSIONS;
                expand(round.pick(round.oneIn(2) ? EXPRESSIONS : own), tokens, depth + 1);
            }
        }
    }

    public Effects effects() {
        return Effects.of(kinds, variables);
    }

    public boolean writes() {
        return writes;
    }

    public int size() {
        return statements.size();
    }

    /** Puts these tokens in the place of one literal, and returns whether there was any. */
    public boolean embed(String tokens) {
        List<String> statement = round.pick(statements);
        int at = round.oneIn(2) ? statement.indexOf("%") : statement.lastIndexOf("%");
        if (at >= 0) {
            statement.remove(at);
            statement.addAll(at, List.of(tokens.split(" ")));
        }
        return at >= 0;
    }

    /** With one space between tokens, and simple literals. */
    public String tidy() {
        return statements.stream()
                .map(tokens -> String.join(" ", tokens).replace("%", "'x'"))
                .collect(Collectors.joining(" ; "));
    }

    /** The same tokens in the same letter case, with any literals, and any white space or comment between each two. */
    public String loose() {
        return statements.stream()
                .map(tokens -> tokens.stream()
                        .map(token -> token.equals("%") ? literal() : token)
                        .map(token -> token + gap())
                        .collect(Collectors.joining()))
                .collect(Collectors.joining(";" + gap()));
    }

    /** Each statement in any letter case, with any literals, and with any gap or none between tokens. */
    public List<String> wildStatements() {
        return statements.stream().map(tokens -> wild(tokens, false)).toList();
    }

    public String wild() {
        return String.join(";", wildStatements()) + round.pick("", ";", "; -- ;'");
    }

    /** Also with MySQL's comments for a version, of which a server runs some and skips others. */
    public String versioned() {
        return statements.stream().map(tokens -> wild(tokens, syntax.mysql())).collect(Collectors.joining(";"));
    }

    private String wild(List<String> tokens, boolean versioned) {
        StringBuilder sql = new StringBuilder();
        String former = "";
        for (String token : tokens) {
            String next = token.equals("%") ? literal() : token.matches("[@A-Z_.]+") ? round.anyCase(token) : token;
            if (versioned && round.oneIn(12)) {
                sql.append(" /*!99999 ").append(noise().replace("*", "")).append(" */ ");
            } else if (versioned && !token.equals("%") && round.oneIn(12)) {
                next = "/*!50000 " + next + " */";
            }
            sql.append(mayTouch(former, next) && round.oneIn(2) ? "" : gap()).append(next);
            former = next;
        }
        return sql + (round.oneIn(2) ? "" : gap());
    }

    private boolean mayTouch(String former, String next) {
        // A keyword can follow a number at once, unless the two would make one of MySQL's names.
        boolean endsItself =
                former.matches(syntax.mysql() ? "\\d[.e]\\d" : "\\d([.e]\\d)?") && next.matches("(?i)into|then");
        return former.isEmpty() || endsItself || former.matches("[(),]") || next.matches("[(),]");
    }

    private String literal() {
        String text = noise();
        String escaped = text.replace("\\", "\\\\");
        String quoted = syntax.backslashEscapes() ? escaped : text;
        return switch (round.below(4)) {
            case 0 -> syntax.mysql() ? "N'" + quoted.replace("'", "''") + "'" : "$q$" + text + " $q$";
            case 1 -> "'" + quoted.replace("'", syntax.backslashEscapes() ? "\\'" : "''") + "'";
            case 2 -> syntax.mysql() ? "_utf8mb4'" + VALUE + "'" : "E'" + escaped.replace("'", "\\'") + "'";
            default -> syntax.ansiQuotes() ? "'" + VALUE + "'" : '"' + quoted.replace("\"", "\"\"") + '"';
        };
    }

    private String gap() {
        String line = noise().replace("\n", "");
        String block = noise().replace("*", "");
        return switch (round.below(8)) {
            case 0 -> "/* " + block + " */";
            case 1 -> syntax.mysql() ? "#" + line + "\n" : "/* /* " + block + " */ " + block + " */";
            case 2 -> syntax.mysql() ? " --\t" + line + "\n" : " --" + line.replace("\r", "") + round.pick("\n", "\r");
            default -> round.pick(" ", " ", "\t", "\r\n", "\f");
        };
    }

    private String noise() {
        return round.some(2, NOISE) + VALUE + round.some(2, NOISE);
    }
}
