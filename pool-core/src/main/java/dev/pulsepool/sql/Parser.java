package dev.pulsepool.sql;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.Node;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.parser.StringProvider;
import net.sf.jsqlparser.parser.feature.Feature;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.statement.UnsupportedStatement;

/**
 * JSqlParser within limits, on the caller's thread. It is given the tokens with stand-ins for the values, so it cannot
 * disagree with the lexer about quotes or comments, and statements that differ in values share a verdict.
 */
final class Parser {

    static final int LONGEST = 65_536;
    static final int DEEPEST = 32;

    private static final int REMEMBERED = 4096;
    private static final Verdict UNPARSABLE = new Verdict(false, 0);

    /** Whether SQL parses, and how many of its columns are named like a denied table. */
    record Verdict(boolean parses, int deniedColumns) {}

    private final DeniedNames denied;
    private final long limitNanos;
    private final boolean remembersTimeouts;

    // By digest, so that an entry is small whatever the SQL. Emptied when full.
    private final Map<ByteBuffer, Verdict> verdicts = new ConcurrentHashMap<>();

    /** Where unparsable SQL is blocked, remembering a timeout would let one pause of the JVM block it for good. */
    Parser(DeniedNames denied, Duration limit, boolean remembersTimeouts) {
        this.denied = denied;
        this.limitNanos = limit.toNanos();
        this.remembersTimeouts = remembersTimeouts;
        // Loads the parser's classes, which would otherwise count against the first statement's time.
        parse(new TimedParser("SELECT a FROM t WHERE b = 1", Long.MAX_VALUE));
    }

    Verdict verdictOn(Tokens tokens) {
        String text = withoutValues(tokens);
        if (text.length() > LONGEST || tokens.nesting() > DEEPEST) {
            return UNPARSABLE;
        }
        if (text.isEmpty()) {
            return new Verdict(true, 0);
        }
        ByteBuffer key = digest(text);
        Verdict verdict = verdicts.get(key);
        if (verdict == null) {
            TimedParser parser = new TimedParser(text, limitNanos);
            verdict = parse(parser);
            if (verdicts.size() >= REMEMBERED) {
                verdicts.clear();
            }
            if (remembersTimeouts || !parser.interrupted) {
                verdicts.put(key, verdict);
            }
        }
        return verdict;
    }

    private static String withoutValues(Tokens tokens) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < tokens.size() && text.length() <= LONGEST; i++) {
            text.append(i == 0 || tokens.touchesFormer(i) ? "" : " ");
            switch (tokens.kind(i)) {
                case STRING -> text.append("'s'");
                case NUMBER -> text.append('1');
                default -> text.append(tokens.text(i));
            }
        }
        return text.toString();
    }

    private static ByteBuffer digest(String text) {
        try {
            return ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }

    private Verdict parse(TimedParser parser) {
        try {
            boolean understood = parser.Statements().stream().noneMatch(UnsupportedStatement.class::isInstance);
            return understood && !parser.interrupted
                    ? new Verdict(true, deniedColumns(parser.getASTRoot()))
                    : UNPARSABLE;
        } catch (ParseException | RuntimeException | StackOverflowError e) {
            return UNPARSABLE;
        }
    }

    private int deniedColumns(Node root) {
        Set<Column> found = Collections.newSetFromMap(new IdentityHashMap<>());
        Deque<Node> pending = new ArrayDeque<>(List.of(root));
        while (!pending.isEmpty()) {
            Node node = pending.pop();
            if (node.jjtGetValue() instanceof Column column && denied.isTable(column.getUnquotedColumnName())) {
                found.add(column);
            }
            for (int i = 0; i < node.jjtGetNumChildren(); i++) {
                pending.push(node.jjtGetChild(i));
            }
        }
        return found.size();
    }

    /** The library's own timeout needs a thread. This looks at the clock whenever the grammar asks for a feature. */
    private static final class TimedParser extends CCJSqlParser {
        private final long startedAt = System.nanoTime();
        private final long limitNanos;

        TimedParser(String sql, long limitNanos) {
            super(new StringProvider(sql));
            this.limitNanos = limitNanos;
        }

        @Override
        public boolean getAsBoolean(Feature feature) {
            if (System.nanoTime() - startedAt > limitNanos) {
                interrupted = true;
                throw new CancellationException();
            }
            return super.getAsBoolean(feature);
        }
    }
}
