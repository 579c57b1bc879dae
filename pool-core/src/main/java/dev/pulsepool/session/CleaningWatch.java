package dev.pulsepool.session;

import dev.pulsepool.dialect.scan.Effects;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Counts resets and replacements against borrows, and says once what causes them if they pass a tenth. */
public final class CleaningWatch {

    // Fewer than either say nothing: a migration at the start takes a few locks.
    private static final int FEWEST_CLEANINGS = 20;
    private static final int FEWEST_BORROWS = 100;

    // Old borrows are forgotten, so that a change in the load shows.
    private static final int WINDOW = 2000;

    private static final int MAX_CAUSES = 32;
    private static final int LONGEST_SHAPE = 200;
    private static final int FREE_REPLACEMENTS = 5;

    private final LongSupplier borrows;
    private final UnaryOperator<String> shapeOf;
    private final Consumer<String> findings;
    private final AtomicLong resets;

    // All guarded by this. A cause is a shape with its advice.
    private final Map<String, Integer> causes = new HashMap<>();
    private long windowStart;
    private int cleanings;
    private boolean reported;
    private long replacedForDatabase;

    /**
     * @param resets the total since the start, which this adds to
     * @param shapeOf gives SQL without its values
     */
    public CleaningWatch(
            LongSupplier borrows, AtomicLong resets, UnaryOperator<String> shapeOf, Consumer<String> findings) {
        this.resets = resets;
        this.borrows = borrows;
        this.shapeOf = shapeOf;
        this.findings = findings;
    }

    synchronized void noteCostlyCleaning(@Nullable String sql, Effects effects) {
        resets.incrementAndGet();
        if (reported) {
            return;
        }
        cleanings++;
        String cause = describe(sql) + "; " + adviceFor(effects);
        if (causes.size() < MAX_CAUSES || causes.containsKey(cause)) {
            causes.merge(cause, 1, Integer::sum);
        }
        review();
    }

    /** Looks at the counts as they are now. */
    public synchronized void review() {
        long total = borrows.getAsLong();
        long seen = total - windowStart;
        if (!reported && cleanings * 10L > seen && (cleanings >= FEWEST_CLEANINGS || seen >= FEWEST_BORROWS)) {
            reported = true;
            String cause = Collections.max(causes.entrySet(), Map.Entry.comparingByValue())
                    .getKey();
            findings.accept(cleanings + " of " + seen + " borrows ended in a reset or a new connection, most of them"
                    + " because of " + cause + ".");
        }
        if (reported || seen >= WINDOW) {
            windowStart = total;
            cleanings = 0;
            causes.clear();
        }
    }

    private String describe(@Nullable String sql) {
        if (sql == null) {
            return "what unwrap or getConnectionFor did to the session";
        }
        String shape = shapeOf.apply(sql).replaceAll("[\\s\\p{Cntrl}\\u0085\\u2028\\u2029]+", " ");
        return '"' + (shape.length() > LONGEST_SHAPE ? shape.substring(0, LONGEST_SHAPE) + "..." : shape) + '"';
    }

    private static String adviceFor(Effects effects) {
        if ((effects.kinds() & Footprint.COSTLY) == Effects.CALL) {
            return "set session.trust-calls=true if your procedures leave nothing in the session";
        }
        String never = "set session.reset=never if later borrowers may see what that leaves";
        return effects.hasAny(Effects.VARIABLES | Effects.IDENTITY)
                ? "move values that every borrow sets to session-variables or init-sql, or " + never
                : never;
    }

    synchronized boolean allowReplacementForDatabase() {
        if (replacedForDatabase < FREE_REPLACEMENTS + borrows.getAsLong() / 100) {
            replacedForDatabase++;
            return true;
        }
        findings.accept("Borrowers that choose no database often follow those that chose one, and only a new login"
                + " leads back to none, so they get information_schema instead; set catalog, or name a database in"
                + " the url.");
        return false;
    }
}
