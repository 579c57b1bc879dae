package dev.pulsepool.sql;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;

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

    private final BiFunction<String, BooleanSupplier, Optional<List<String>>> grammar = Grammars.load();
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
    }

    Verdict verdictOn(Tokens tokens) {
        return verdictOn(tokens, 0, tokens.size());
    }

    Verdict verdictOn(Tokens tokens, int from, int to) {
        String text = ParserInput.of(tokens, from, to, LONGEST);
        if (text.length() > LONGEST || tokens.nesting() > DEEPEST) {
            return UNPARSABLE;
        }
        if (text.isEmpty()) {
            return new Verdict(true, 0);
        }
        ByteBuffer key = digest(text);
        Verdict verdict = verdicts.get(key);
        if (verdict == null) {
            long startedAt = System.nanoTime();
            BooleanSupplier timeIsUp = () -> System.nanoTime() - startedAt > limitNanos;
            verdict = grammar.apply(text, timeIsUp)
                    .map(columns -> new Verdict(
                            true, (int) columns.stream().filter(denied::isTable).count()))
                    .orElse(UNPARSABLE);
            if (verdicts.size() >= REMEMBERED) {
                verdicts.clear();
            }
            if (remembersTimeouts || verdict.parses() || !timeIsUp.getAsBoolean()) {
                verdicts.put(key, verdict);
            }
        }
        return verdict;
    }

    private static ByteBuffer digest(String text) {
        try {
            return ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }
}
