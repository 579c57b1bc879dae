package dev.pulsepool.sql;

import dev.pulsepool.sql.Statements.Span;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What one statement does, in the words of {@code sql.guard.denied-statements}. */
final class StatementKinds {

    private static final List<String> DDL =
            List.of("create", "alter", "drop", "truncate", "rename", "comment", "grant", "revoke");
    private static final List<String> WRITES = List.of("update", "delete");
    private static final List<String> ADDS = List.of("insert", "merge");
    private static final List<String> WRAPPERS = List.of("with", "explain", "analyze", "prepare", "copy");
    private static final List<String> BEFORE_CLAUSE = List.of("for", "key", "do", "then");
    private static final List<String> BEFORE_INNER = List.of("begin", "atomic", "then", "else", "do", "loop", "repeat");

    /** The parser is for queries and writes. It knows few forms of these, so its refusal would say nothing. */
    private static final Set<String> COMMANDS = Set.of(
            ("abort alter analyze backup begin binlog cache call change check checkpoint checksum close cluster comment"
                            + " commit copy create deallocate declare desc describe discard do drop end exec execute"
                            + " explain fetch flush get grant handler help import install kill listen load lock move"
                            + " notify optimize prepare purge reassign refresh reindex release rename repair reset"
                            + " resignal revoke rollback runscript savepoint script security set show shutdown signal"
                            + " start stop truncate uninstall unlisten unlock use vacuum xa")
                    .split(" "));

    private final Tokens tokens;
    private final Set<String> kinds = new HashSet<>();
    private boolean ddl;
    private boolean lacksWhere;
    // The heads in a block overlap, so a search for writes goes on where the last one stopped.
    private int searchedTo;
    private int lastWrite = -1;

    StatementKinds(Tokens tokens, Span statement) {
        this.tokens = tokens;
        if (statement.block()) {
            readBlock(statement);
        } else {
            read(statement.head(), statement.to());
        }
    }

    static boolean isCommand(Tokens tokens, Span statement) {
        return statement.block() || COMMANDS.contains(tokens.name(statement.head()));
    }

    Set<String> names() {
        return kinds;
    }

    boolean isDdl() {
        return ddl;
    }

    boolean lacksWhere() {
        return lacksWhere;
    }

    private void readBlock(Span block) {
        int end = block.from();
        for (int i = block.from() + 1; i < block.to(); i++) {
            while (end < block.to() && (end < i || !tokens.is(end, ';'))) {
                end++;
            }
            if ((tokens.is(i - 1, ';') || tokens.isAny(i - 1, BEFORE_INNER)) && !tokens.is(i + 1, '(')) {
                read(i, end);
            }
        }
    }

    private void read(int head, int to) {
        ddl |= tokens.isAny(head, DDL);
        note(head, to);
        if (tokens.isAny(head, WRAPPERS)) {
            for (int i = Math.max(head + 1, searchedTo); i < to; i++) {
                if (!tokens.isAny(i - 1, BEFORE_CLAUSE) && note(i, to)) {
                    lastWrite = i;
                }
            }
            searchedTo = to;
        }
        if (tokens.is(head, "with") && lastWrite < head) {
            kinds.add("select");
        }
        kinds.add(tokens.is(head, "desc") ? "describe" : tokens.name(head));
    }

    /** Returns whether a write starts here. */
    private boolean note(int i, int to) {
        if (tokens.isAny(i, WRITES)) {
            int where = find("where", i, to);
            if (where >= 0 && Tautologies.isAlwaysTrue(tokens, where + 1)) {
                kinds.add(tokens.name(i) + "-always-true");
            } else if (where < 0) {
                lacksWhere = true;
                if (!isBoundedOtherwise(i, to)) {
                    kinds.add(tokens.name(i) + "-without-where");
                }
            }
        } else if (!tokens.isAny(i, ADDS) || tokens.is(i + 1, '(')) {
            return false;
        }
        kinds.add(tokens.name(i));
        return true;
    }

    private boolean isBoundedOtherwise(int write, int to) {
        if (tokens.is(write, "update")) {
            return find("limit", write, to) >= 0;
        }
        int using = find("using", write, to);
        return tokens.mysql && ((using >= 0 && !tokens.is(using + 1, '(')) || tokens.is(write + 2, ','));
    }

    private int find(String clause, int write, int to) {
        for (int i = write + 1; i < to && !tokens.is(i, ')') && !tokens.isAny(i, WRITES); i = tokens.skip(i)) {
            if (tokens.is(i, clause)) {
                return i;
            }
        }
        return -1;
    }
}
