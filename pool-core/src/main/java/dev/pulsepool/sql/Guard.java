package dev.pulsepool.sql;

import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.dialect.scan.Syntax;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.sql.Statements.Span;
import java.sql.SQLException;
import java.sql.SQLNonTransientException;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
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
    private final Set<GuardRule> injectedOnly;
    private final StatementRules rules;
    private final AppendedNames appended;
    private final DeniedNames denied;
    private final Parser parser;

    // The blocking rules that a text breaks, in words. A check reads the cache before variedQuoting, and the cache is
    // replaced after that is set, so no verdict from before the change is found after it.
    private volatile TextCache<String> verdicts = new TextCache<>();
    private volatile int variedQuoting;

    // Both guarded by this object's monitor.
    private final Set<Integer> reported = new HashSet<>();
    private long reportedSince = System.nanoTime();

    Guard(String pool, PoolSettings settings, Supplier<Syntax> syntax) {
        this.pool = pool;
        this.syntax = syntax;
        blocking = GuardRule.setTo("block", settings);
        injectedOnly = GuardRule.setTo("block-injected", settings);
        blocking.addAll(injectedOnly);
        rules = new StatementRules(injectedOnly, settings.sqlGuardDeniedStatements());
        appended = new AppendedNames(settings.sqlGuardDeniedAppended());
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
        Inspection found = new Inspection(present);
        Readings readings = new Readings(sql);
        readings.forEach(present, found::read);
        Quoting.otherSyntaxes(sql, present, variedQuoting | found.changedQuoting)
                .forEach(other -> readings.forEach(other, found::read));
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
        if (blocked.isEmpty() && found.changedQuoting != Quoting.NOTHING) {
            vary(found.changedQuoting);
        }
        // The parser may only have run out of time.
        if (!blocked.contains(GuardRule.UNPARSABLE)) {
            cache.put(sql, present, verdict);
        }
        return verdict;
    }

    private synchronized void vary(int quoting) {
        int all = variedQuoting | quoting;
        if (all != variedQuoting) {
            variedQuoting = all;
            verdicts = new TextCache<>();
        }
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
        int changedQuoting;
        private final Syntax start;
        private boolean parsed;

        Inspection(Syntax start) {
            this.start = start;
        }

        void read(Tokens tokens) {
            List<Span> statements = Statements.in(tokens);
            Clauses clauses = new Clauses(tokens, statements);
            rules.check(tokens, statements, clauses, broken);
            statements.forEach(each -> changedQuoting |= Quoting.changedBy(tokens, each, start));
            if (active.contains(GuardRule.ALWAYS_TRUE)
                    && Tautologies.occurIn(tokens, injectedOnly.contains(GuardRule.ALWAYS_TRUE) ? clauses : null)) {
                broken.add(GuardRule.ALWAYS_TRUE);
            }
            if (active.contains(GuardRule.DENIED)
                    && (appended.occurIn(tokens, statements, clauses)
                            || denied.occurIn(
                                    tokens, () -> parser.verdictOn(tokens).deniedColumns()))) {
                broken.add(GuardRule.DENIED);
            }
            // Only the first reading has to parse, and SQL that is blocked anyway is not worth the time.
            if (!parsed
                    && active.contains(GuardRule.UNPARSABLE)
                    && Collections.disjoint(broken, blocking)
                    && !parses(tokens, statements)) {
                broken.add(GuardRule.UNPARSABLE);
            }
            parsed = true;
        }

        /** One parse from the first query to the last, so that the limits hold for the whole text. */
        private boolean parses(Tokens tokens, List<Span> statements) {
            List<Span> queries = statements.stream()
                    .filter(each -> !StatementKinds.isCommand(tokens, each))
                    .toList();
            return queries.isEmpty()
                    || parser.verdictOn(
                                    tokens,
                                    queries.get(0).from(),
                                    queries.get(queries.size() - 1).to())
                            .parses();
        }
    }
}
