package dev.pulsepool.dialect.scan;

import dev.pulsepool.dialect.scan.SqlLexer.Token;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * What SQL means for a pool with replicas or XA. It never sends anything to a replica: it only keeps back what the read-only flag
 * would send, and tells what cannot have committed.
 */
public final class Intent {
    private static final String[] QUERY = {"SELECT", "WITH", "SHOW", "VALUES", "TABLE", "EXPLAIN", "DESCRIBE", "DESC"};
    private static final String[] CHANGE = {"INSERT", "UPDATE", "DELETE", "REPLACE", "MERGE"};
    private static final String[] OTHER_WRITE = {
        "CREATE", "ALTER", "DROP", "TRUNCATE", "RENAME", "LOAD", "GRANT", "REVOKE", "NOTIFY"
    };
    private static final String[] END = {"COMMIT", "ROLLBACK", "END", "ABORT"};
    private static final String[] LOCKING = {"UPDATE", "SHARE", "INTO"};
    // EXPLAIN ANALYZE runs these.
    private static final String[] EXPLAINED_WRITE = {"CREATE", "EXECUTE", "REFRESH"};
    // A replica has locks of its own, so these would seem to work there.
    private static final String[] ABOUT_LOCKS = {
        "pg_advisory_xact_lock",
        "pg_advisory_xact_lock_shared",
        "pg_try_advisory_xact_lock",
        "pg_try_advisory_xact_lock_shared",
        "IS_FREE_LOCK",
        "IS_USED_LOCK"
    };
    // If what they make is missing on another server, its use fails there.
    private static final String[] NAMING = {"DECLARE", "PREPARE", "DEALLOCATE"};
    private static final String[] GOING_ON = {"TO", "CHAIN"};
    private static final String[] DECLARATION = {"SET", "TRANSACTION", "READ", "ONLY"};

    private static final int LONGEST_CACHED = 4096;
    private static final AtomicReferenceArray<Intent> CACHE = new AtomicReferenceArray<>(512);

    private final String sql;
    private final Syntax syntax;
    private final int recall;
    private int statements;
    private int queries;
    private int changes;
    private int otherWrites;
    private boolean locksOrStores;
    private boolean returns;
    private boolean aboutLocks;
    private boolean names;
    private boolean ends;
    private boolean controls;

    private Intent(String sql, Syntax syntax) {
        this.sql = sql;
        this.syntax = syntax;
        recall = Recall.of(sql, syntax);
        SqlLexer lexer = new SqlLexer(sql, syntax);
        while (lexer.next() != Token.END) {
            if (lexer.token() != Token.SYMBOL) {
                readStatement(lexer);
            }
        }
    }

    public static Intent of(String sql, Syntax syntax) {
        int slot = sql.length() > LONGEST_CACHED ? -1 : sql.hashCode() & (CACHE.length() - 1);
        Intent intent = slot < 0 ? null : CACHE.get(slot);
        if (intent == null || !intent.isOf(sql, syntax)) {
            intent = new Intent(sql, syntax);
            if (slot >= 0) {
                CACHE.set(slot, intent);
            }
        }
        return intent;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean isOf(String text, Syntax rules) {
        return syntax == rules && sql.equals(text);
    }

    private void readStatement(SqlLexer lexer) {
        statements++;
        boolean query = lexer.isAny(QUERY);
        boolean explains = lexer.is("EXPLAIN");
        boolean mayLeadToChange = explains || lexer.is("WITH");
        queries += query ? 1 : 0;
        changes += lexer.isAny(CHANGE) ? 1 : 0;
        otherWrites += lexer.isAny(OTHER_WRITE) ? 1 : 0;
        names = statements == 1 && lexer.isAny(NAMING);
        boolean setsMode = lexer.is("SET") || lexer.is("START") || lexer.is("BEGIN");
        ends = lexer.isAny(END);
        boolean control = ends;
        boolean prepares = lexer.is("PREPARE");
        boolean negated = false;
        while (lexer.next() != Token.END && !lexer.isSymbol(';')) {
            locksOrStores |= query && (lexer.isAny(LOCKING) || (mayLeadToChange && lexer.is("DELETE")));
            locksOrStores |= explains && lexer.isAny(EXPLAINED_WRITE);
            returns |= lexer.is("RETURNING");
            otherWrites += setsMode && lexer.is("WRITE") ? 1 : 0;
            for (String function : ABOUT_LOCKS) {
                aboutLocks |= lexer.names(function);
            }
            ends = ends && (negated || !lexer.isAny(GOING_ON));
            negated = lexer.is("NO");
            control = (control && !lexer.is("TO")) || (prepares && lexer.is("TRANSACTION"));
            prepares = false;
        }
        controls |= control;
    }

    /** Whether it is only queries, and they neither lock rows nor store their result. */
    public boolean isPlainQuery() {
        return queries == statements && !locksOrStores && !aboutLocks;
    }

    /** Whether it is {@code SET TRANSACTION READ ONLY}, as Spring can send first. */
    public boolean declaresReadOnly() {
        SqlLexer lexer = new SqlLexer(sql, syntax);
        for (String word : DECLARATION) {
            lexer.next();
            if (!lexer.is(word)) {
                return false;
            }
        }
        return lexer.next() == Token.END;
    }

    /** Whether a statement of it is a write by its first word, or makes the transaction writable. */
    public boolean writes() {
        return changes + otherWrites > 0;
    }

    /** Whether it takes or looks at a named lock that does not outlast its transaction, which {@link Effects} leave out. */
    public boolean isAboutLocks() {
        return aboutLocks;
    }

    /** Whether all that it leaves in the session is a cursor or a prepared statement under a name. */
    public boolean leavesOnlyAName() {
        return names;
    }

    /** Whether it leaves an open transaction open. */
    public boolean commitsNothing() {
        return queries + changes == statements;
    }

    /** Whether it is one change of rows, which is over when its answer, a count, has come. */
    public boolean isCountedChange() {
        return statements == 1 && changes == 1 && !returns;
    }

    /** Whether it ends the transaction, and begins no other. */
    public boolean endsTransaction() {
        return ends;
    }

    /** Whether a statement of it prepares or ends a transaction. */
    public boolean controlsTransaction() {
        return controls;
    }

    /** Whether it has any of these kinds of {@link Recall}. */
    public boolean recalls(int kinds) {
        return (recall & kinds) != 0;
    }
}
