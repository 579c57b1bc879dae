package dev.pulsepool.sql;

import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import java.sql.SQLException;
import java.sql.SQLNonTransientException;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks SQL against the rules before it is sent, and blocks or reports what breaks them. */
final class Guard implements StatementInterceptor {

    private static final Logger LOG = LoggerFactory.getLogger("dev.pulsepool.sql.guard");
    private static final Duration PARSE_LIMIT = Duration.ofSeconds(1);
    private static final int MOST_REPORTS = 1000;
    private static final long REPORT_PERIOD = Duration.ofHours(1).toNanos();

    private final String pool;
    private final Supplier<Syntax> syntax;
    private final Set<GuardRule> blocking;
    private final Set<GuardRule> active;
    private final DeniedNames denied;
    private final Parser parser;

    // The blocking rules that a text breaks, in words. A check reads the cache before quotingVaries, and the cache is
    // replaced after that is set, so no verdict from before the change is found after it.
    private volatile TextCache<String> verdicts = new TextCache<>();
    private volatile boolean quotingVaries;

    // Both guarded by this object's monitor.
    private final Set<Integer> reported = new HashSet<>();
    private long reportedSince = System.nanoTime();

    Guard(String pool, PoolSettings settings, Supplier<Syntax> syntax) {
        this.pool = pool;
        this.syntax = syntax;
        blocking = GuardRule.setTo("block", settings);
        active = GuardRule.setTo("report", settings);
        active.addAll(blocking);
        denied = new DeniedNames(settings.sqlGuardDeniedTables(), settings.sqlGuardDeniedSchemas());
        parser = new Parser(denied, PARSE_LIMIT, !blocking.contains(GuardRule.UNPARSABLE));
    }

    @Override
    public void beforeSend(String sql) throws SQLException {
        Syntax present = syntax.get();
        TextCache<String> cache = verdicts;
        String verdict = cache.get(sql, present);
        if (verdict == null) {
            verdict = judge(sql, present, cache);
        }
        if (!verdict.isEmpty()) {
            throw new SQLNonTransientException(
                    "Pool \"" + pool + "\" did not send the statement, which is blocked by " + verdict + ".", "42000");
        }
    }

    private String judge(String sql, Syntax present, TextCache<String> cache) {
        Inspection found = new Inspection();
        Readings readings = new Readings(sql);
        readings.forEach(present, found::read);
        if (quotingVaries || found.changesQuoting) {
            otherSyntaxes(sql, present).forEach(other -> readings.forEach(other, found::read));
        }
        found.broken.retainAll(active);
        Set<GuardRule> blocked = EnumSet.copyOf(found.broken);
        blocked.retainAll(blocking);
        if (!readings.complete() && !active.isEmpty()) {
            // What was not read may break any rule.
            found.broken.add(GuardRule.UNPARSABLE);
            if (!blocking.isEmpty()) {
                blocked.add(GuardRule.UNPARSABLE);
            }
        }
        if (!found.broken.isEmpty()) {
            report(blocked.isEmpty() ? "let through" : "blocked", describe(found.broken), Shape.of(sql, present));
        }
        String verdict = describe(blocked);
        if (blocked.isEmpty() && found.changesQuoting && !quotingVaries) {
            quotingVaries = true;
            verdicts = new TextCache<>();
        }
        // The parser may only have run out of time.
        if (!blocked.contains(GuardRule.UNPARSABLE)) {
            cache.put(sql, present, verdict);
        }
        return verdict;
    }

    /** Once a borrower has changed its session's quoting, any session may be in any mode. */
    private static Set<Syntax> otherSyntaxes(String sql, Syntax present) {
        Set<Syntax> all = new HashSet<>();
        if (sql.indexOf('\\') >= 0 || sql.indexOf('"') >= 0) {
            for (boolean backslashes : new boolean[] {true, false}) {
                all.add(new Syntax(present.mysql(), backslashes, true));
                all.add(new Syntax(present.mysql(), backslashes, !present.mysql()));
            }
        }
        all.remove(present);
        return all;
    }

    private static String describe(Set<GuardRule> rules) {
        return rules.stream().map(GuardRule::describe).collect(Collectors.joining(" and "));
    }

    private void report(String outcome, String rules, String shape) {
        if (isNews(Objects.hash(outcome, rules, shape))) {
            LOG.warn(
                    "Pool \"{}\": the guard {} a statement from {} that breaks {}: {}",
                    pool,
                    outcome,
                    LogText.caller(),
                    rules,
                    LogText.safe(shape));
        }
    }

    private synchronized boolean isNews(int finding) {
        long now = System.nanoTime();
        if (now - reportedSince > REPORT_PERIOD) {
            reportedSince = now;
            reported.clear();
        }
        return reported.size() < MOST_REPORTS && reported.add(finding);
    }

    /** What the readings of one text break between them. */
    private final class Inspection {
        final EnumSet<GuardRule> broken = EnumSet.noneOf(GuardRule.class);
        boolean changesQuoting;
        private boolean parsed;

        void read(Tokens tokens) {
            changesQuoting |= new StatementRules(tokens, broken).changesQuoting();
            if (active.contains(GuardRule.ALWAYS_TRUE) && Tautologies.occurIn(tokens)) {
                broken.add(GuardRule.ALWAYS_TRUE);
            }
            if (active.contains(GuardRule.DENIED)
                    && denied.occurIn(tokens, () -> parser.verdictOn(tokens).deniedColumns())) {
                broken.add(GuardRule.DENIED);
            }
            // Only the first reading has to parse, and SQL that is blocked anyway is not worth the time.
            if (!parsed
                    && active.contains(GuardRule.UNPARSABLE)
                    && Collections.disjoint(broken, blocking)
                    && !parser.verdictOn(tokens).parses()) {
                broken.add(GuardRule.UNPARSABLE);
            }
            parsed = true;
        }
    }
}
