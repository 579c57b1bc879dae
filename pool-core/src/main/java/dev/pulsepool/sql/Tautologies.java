package dev.pulsepool.sql;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds an OR with an operand that is always true. It reads tokens, because injected SQL often ends in something that
 * no parser accepts, and because the answer depends on values, which the parser's cache must not hold.
 */
final class Tautologies {

    private static final int DEEPEST = 16;
    private static final int LONGEST_NUMBER = 64;
    private static final List<String> BOUNDS = List.of(
            ("or select from where on having when then else end as group order limit offset fetch for union except"
                            + " intersect window returning into lock join inner cross natural full straight_join set"
                            + " procedure")
                    .split(" "));
    private static final List<String> JOIN_SIDES = List.of("left", "right");
    private static final Pattern NUMBER = Pattern.compile("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");
    private static final Pattern HEX = Pattern.compile("0[xX]\\p{XDigit}{1,15}");

    private enum Truth {
        TRUE,
        FALSE,
        UNKNOWN;

        static Truth of(boolean value) {
            return value ? TRUE : FALSE;
        }

        Truth not() {
            return this == UNKNOWN ? UNKNOWN : of(this == FALSE);
        }
    }

    private final Tokens tokens;
    private final boolean plainOnly;
    private @Nullable EmptyConditions empty;

    private Tautologies(Tokens tokens, boolean plainOnly) {
        this.tokens = tokens;
        this.plainOnly = plainOnly;
    }

    /** With clauses, only an OR counts that makes a whole WHERE or HAVING true, beside a plain comparison. */
    static boolean occurIn(Tokens tokens, @Nullable Clauses clauses) {
        Tautologies search = new Tautologies(tokens, clauses != null);
        int depth = 0;
        for (int i = 0; i < tokens.size(); i++) {
            depth += Integer.signum(tokens.partner(i) - i);
            boolean pipes = search.isPipes(i);
            if ((pipes || tokens.is(i, "or"))
                    && (clauses == null || clauses.decidesFilter(i))
                    && search.around(i, pipes, depth)) {
                return true;
            }
        }
        return false;
    }

    /** Whether the condition that starts here is true for every row, as the 1=1 of a template without further parts. */
    static boolean isAlwaysTrue(Tokens tokens, int from) {
        Tautologies search = new Tautologies(tokens, false);
        int to = from;
        while (to < tokens.size() && !tokens.is(to, ')') && !search.isBound(to)) {
            to = tokens.skip(to);
        }
        return search.truth(from, to, 0) == Truth.TRUE;
    }

    private boolean isPipes(int i) {
        return tokens.mysql && tokens.is(i, '|') && tokens.is(i + 1, '|');
    }

    private boolean around(int operator, boolean mayJoinText, int depth) {
        int right = operator + (mayJoinText ? 2 : 1);
        int from = startOfOperand(operator);
        int to = right;
        while (to < tokens.size() && !tokens.is(to, ')') && !isBound(to)) {
            to = tokens.skip(to);
        }
        if (plainOnly && !isPlain(from, operator) && !isPlain(right, to)) {
            return false;
        }
        boolean leftTrue = isTrue(from, operator, mayJoinText);
        boolean rightTrue = isTrue(right, to, mayJoinText);
        if (!leftTrue && !rightTrue) {
            return false;
        }
        return mayJoinText
                || (leftTrue && !empty().isOne(from, operator))
                || (rightTrue && !empty().isOne(right, to))
                || !isBuilt(operator, depth);
    }

    private int startOfOperand(int operator) {
        int from = operator;
        while (from > 0 && !tokens.is(from - 1, '(') && !isBound(from - 1)) {
            from = tokens.partner(from - 1);
        }
        return from;
    }

    /** Looks back past other empty conditions, so that 7 OR 1=0 OR 1=1 is judged by the 7. */
    private boolean isBuilt(int operator, int depthThere) {
        int or = operator;
        int depth = depthThere;
        for (int step = 0; step < DEEPEST && !empty().byHibernate(); step++) {
            int from = startOfOperand(or);
            if (!empty().isOne(from, or)) {
                return empty().isBuilt(or, depth > 0);
            }
            for (or = from - 1; tokens.is(or, '('); or--) {
                depth--;
            }
            if (!tokens.is(or, "or")) {
                return !tokens.is(or, '|');
            }
        }
        return empty().byHibernate();
    }

    private EmptyConditions empty() {
        if (empty == null) {
            empty = new EmptyConditions(tokens);
        }
        return empty;
    }

    /** A literal, or a comparison by =, != or &gt;. */
    private boolean isPlain(int start, int end) {
        int layers = layers(start, end);
        for (int i = start + layers; i < end - layers; i = tokens.skip(i)) {
            if (isComparison(i)) {
                return !tokens.is(i, '<') && !(tokens.is(i, '>') && isComparison(i + 1));
            }
        }
        return constant(start, end) != null;
    }

    private boolean isTrue(int from, int to, boolean mayJoinText) {
        boolean piece = mayJoinText && to - from == 1 && tokens.kind(from) == Token.STRING;
        return !piece && truth(from, to, 0) == Truth.TRUE;
    }

    private boolean isBound(int i) {
        return tokens.is(i, ',')
                || tokens.is(i, ';')
                || isPipes(i)
                || isPipes(i - 1)
                || tokens.isAny(i, BOUNDS)
                || (tokens.isAny(i, JOIN_SIDES) && !tokens.is(i + 1, '('));
    }

    private Truth truth(int start, int end, int depth) {
        int layers = layers(start, end);
        int from = start + layers;
        int to = end - layers;
        if (from >= to || depth > DEEPEST) {
            return Truth.UNKNOWN;
        }
        Truth all = Truth.TRUE;
        int part = from;
        boolean between = false;
        for (int i = from; i <= to; i = i < to ? tokens.skip(i) : to + 1) {
            if (i < to && isBound(i)) {
                // An OR in here gets a turn of its own.
                return Truth.UNKNOWN;
            }
            if (i == to || (tokens.is(i, "and") && !between)) {
                Truth one = part == from && i == to ? condition(from, to, depth) : truth(part, i, depth + 1);
                all = one == Truth.TRUE || all == Truth.FALSE ? all : one;
                part = i + 1;
            }
            between = tokens.is(i, "between") || (between && !tokens.is(i, "and"));
        }
        return all;
    }

    /** How many pairs of parentheses enclose the whole range. */
    private int layers(int from, int to) {
        int count = 0;
        while (from + count < to - count - 1 && tokens.partner(from + count) == to - count - 1) {
            count++;
        }
        return count;
    }

    private Truth condition(int from, int to, int depth) {
        if (tokens.is(from, "not") || tokens.is(from, '!')) {
            return truth(from + 1, to, depth + 1).not();
        }
        for (int i = from; i < to; i = tokens.skip(i)) {
            if (isComparison(i)) {
                return comparison(from, i, to);
            }
            if (i > from && tokens.kind(i) == Token.WORD && !tokens.is(i - 1, '.') && constant(from, i) != null) {
                boolean negated = tokens.is(i, "not");
                Truth plain = predicate(from, i, negated ? i + 1 : i, to);
                return negated ? plain.not() : plain;
            }
        }
        Double number = number(constant(from, to));
        return number == null ? Truth.UNKNOWN : Truth.of(number != 0);
    }

    private boolean isComparison(int i) {
        return tokens.is(i, '=') || tokens.is(i, '<') || tokens.is(i, '>') || tokens.is(i, '!');
    }

    private Truth comparison(int from, int operator, int to) {
        int right = operator;
        while (right < to && right < operator + 3 && isComparison(right)) {
            right++;
        }
        Integer order = isSameName(from, operator, right, to)
                ? Integer.valueOf(0)
                : compare(constant(from, operator), constant(right, to));
        if (order == null) {
            return Truth.UNKNOWN;
        }
        StringBuilder symbols = new StringBuilder();
        for (int i = operator; i < right; i++) {
            symbols.append(tokens.text(i));
        }
        return switch (symbols.toString()) {
            case "=", "<=>" -> Truth.of(order == 0);
            case "<>", "!=" -> Truth.of(order != 0);
            case "<" -> Truth.of(order < 0);
            case "<=" -> Truth.of(order <= 0);
            case ">" -> Truth.of(order > 0);
            case ">=" -> Truth.of(order >= 0);
            default -> Truth.UNKNOWN;
        };
    }

    private Truth predicate(int from, int end, int word, int to) {
        String value = constant(from, end);
        if (tokens.is(word, "is") && tokens.is(to - 1, "null")) {
            return Truth.of(tokens.is(word + 1, "not"));
        }
        if (tokens.is(word, "like")) {
            String pattern = constant(word + 1, to);
            return pattern != null && (pattern.equals("%") || pattern.equals(value)) ? Truth.TRUE : Truth.UNKNOWN;
        }
        if (tokens.is(word, "between") && tokens.is(word + 2, "and")) {
            Integer low = compare(value, constant(word + 1, word + 2));
            Integer high = compare(value, constant(word + 3, to));
            return low == null || high == null ? Truth.UNKNOWN : Truth.of(low >= 0 && high <= 0);
        }
        if (tokens.is(word, "in") && tokens.is(word + 1, '(')) {
            for (int i = word + 2; i < to && (tokens.is(i + 1, ',') || tokens.is(i + 1, ')')); i += 2) {
                Integer order = compare(value, constant(i, i + 1));
                if (order != null && order == 0) {
                    return Truth.TRUE;
                }
            }
        }
        return Truth.UNKNOWN;
    }

    private boolean isSameName(int left, int leftEnd, int right, int rightEnd) {
        if (leftEnd == left || leftEnd - left != rightEnd - right) {
            return false;
        }
        for (int i = 0; left + i < leftEnd; i++) {
            boolean dots = tokens.is(left + i, '.') && tokens.is(right + i, '.');
            if (!dots && !(tokens.isName(left + i) && tokens.name(left + i).equals(tokens.name(right + i)))) {
                return false;
            }
        }
        return !tokens.is(left, "null");
    }

    /** The text of a literal, or null if the range is anything else. */
    private @Nullable String constant(int start, int end) {
        int layers = layers(start, end);
        int from = start + layers;
        int length = end - layers - from;
        if (length == 2 && (tokens.is(from, '-') || tokens.is(from, '+')) && tokens.kind(from + 1) == Token.NUMBER) {
            return tokens.text(from) + tokens.text(from + 1);
        }
        if (length != 1) {
            return null;
        }
        if (tokens.kind(from) == Token.NUMBER || tokens.kind(from) == Token.STRING) {
            return tokens.content(from);
        }
        return tokens.is(from, "true") ? "1" : tokens.is(from, "false") ? "0" : null;
    }

    private @Nullable Integer compare(@Nullable String left, @Nullable String right) {
        if (left == null || right == null) {
            return null;
        }
        Double first = number(left);
        Double second = number(right);
        if (first != null && second != null) {
            return (int) Math.signum(first - second);
        }
        return tokens.mysql ? left.compareToIgnoreCase(right) : left.compareTo(right);
    }

    private static @Nullable Double number(@Nullable String text) {
        if (text == null || text.length() > LONGEST_NUMBER) {
            return null;
        }
        if (HEX.matcher(text).matches()) {
            return Long.decode(text).doubleValue();
        }
        return NUMBER.matcher(text).matches() ? Double.valueOf(text) : null;
    }
}
