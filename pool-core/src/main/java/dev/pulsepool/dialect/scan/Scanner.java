package dev.pulsepool.dialect.scan;

import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/** One pool's scan of SQL for its {@link Effects}. It remembers the results for prepared SQL, which repeats. */
public final class Scanner {

    private static final int REMEMBERED = 512;
    private static final int LONGEST_REMEMBERED = 4096;

    /** Holds the SQL weakly, since literals in it must not be kept. */
    private static final class Result extends WeakReference<String> {
        final Syntax syntax;
        final Effects effects;

        Result(String sql, Syntax syntax, Effects effects) {
            super(sql);
            this.syntax = syntax;
            this.effects = effects;
        }
    }

    // By hash code. Racy on purpose: results are immutable, and a lost one is only scanned again.
    private final @Nullable Result[] results = new Result[REMEMBERED];

    // That of the newest connection. A session that changes it is reset anyway, for having done so.
    private volatile Syntax syntax;

    public Scanner(Syntax assumed) {
        syntax = assumed;
    }

    public Syntax syntax() {
        return syntax;
    }

    /** Notes the syntax that a new connection turned out to have. */
    public void learn(Syntax found) {
        if (!found.equals(syntax)) {
            syntax = found;
        }
    }

    @SuppressWarnings("ReferenceEquality")
    public Effects scan(String sql, boolean prepared) {
        Syntax present = syntax;
        if (!prepared || sql.length() > LONGEST_REMEMBERED) {
            return SqlScan.effectsOf(sql, present);
        }
        int index = sql.hashCode() & (REMEMBERED - 1);
        Result known = results[index];
        if (known == null || known.syntax != present || !sql.equals(known.get())) {
            known = new Result(sql, present, SqlScan.effectsOf(sql, present));
            results[index] = known;
        }
        return known.effects;
    }
}
