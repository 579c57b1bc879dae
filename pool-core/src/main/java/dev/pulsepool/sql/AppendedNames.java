package dev.pulsepool.sql;

import dev.pulsepool.sql.Statements.Span;
import java.util.List;
import java.util.Set;

/** Tables and schemas that a query may be about, but that a query about another table may not reach for. */
final class AppendedNames {

    private static final List<String> BEFORE_TABLE = List.of("from", "join");

    private final Set<String> names;

    AppendedNames(List<String> names) {
        this.names = DeniedNames.lowerCase(names);
    }

    boolean occurIn(Tokens tokens, List<Span> statements, Clauses clauses) {
        return !names.isEmpty()
                && statements.stream()
                        .anyMatch(each -> tokens.is(each.head(), "select") && occurIn(tokens, each, clauses));
    }

    private boolean occurIn(Tokens tokens, Span query, Clauses clauses) {
        boolean aboutAnother = false;
        boolean reaches = false;
        int endOfIn = -1;
        for (int i = query.from(); i < query.to(); i++) {
            if (tokens.is(i, "in") && tokens.is(i + 1, '(')) {
                endOfIn = Math.max(endOfIn, tokens.partner(i + 1));
            }
            if (!tokens.isAny(i - 1, BEFORE_TABLE) || !tokens.isName(i)) {
                continue;
            }
            boolean qualified = tokens.is(i + 1, '.');
            boolean table = names.contains(tokens.name(qualified ? i + 2 : i))
                    || (qualified && names.contains(tokens.name(i) + "." + tokens.name(i + 2)));
            boolean schema = qualified && names.contains(tokens.name(i) + ".*");
            if (clauses.afterUnion(i) || clauses.inCondition(i)) {
                // Applications pick rows by the catalog, as in WHERE name IN (SELECT table_name FROM ...).
                reaches |= table || (schema && i > endOfIn);
            } else if (table || schema) {
                return false;
            } else {
                aboutAnother |= !tokens.is(i, "dual");
            }
        }
        return aboutAnother && reaches;
    }
}
