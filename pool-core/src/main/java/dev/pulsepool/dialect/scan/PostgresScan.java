package dev.pulsepool.dialect.scan;

/** The scan for PostgreSQL. */
final class PostgresScan extends SqlScan {

    // The most common come first. LOCK ends with its transaction here.
    private static final String[] HARMLESS = {
        "SELECT",
        "INSERT",
        "UPDATE",
        "DELETE",
        "WITH",
        "MERGE",
        "VALUES",
        "TABLE",
        "SHOW",
        "COPY",
        "LOCK",
        "FETCH",
        "MOVE",
        "CLOSE",
        "NOTIFY",
        "ANALYZE",
        "ALTER",
        "DROP",
        "TRUNCATE",
        "COMMENT",
        "GRANT",
        "REVOKE",
        "VACUUM",
        "REINDEX",
        "REFRESH",
        "CLUSTER",
        "CHECKPOINT",
        "EXPLAIN"
    };
    private static final String[] TRANSACTIONAL = {
        "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "SAVEPOINT", "RELEASE"
    };
    private static final String[] STATEFUL = {
        "RESET", "DISCARD", "PREPARE", "DEALLOCATE", "DECLARE", "LISTEN", "UNLISTEN"
    };
    private static final String[] FOR_ONE_TRANSACTION = {"LOCAL", "TRANSACTION", "CONSTRAINTS"};
    private static final String[] SESSION_LOCKS = {
        "pg_advisory_lock", "pg_advisory_lock_shared", "pg_try_advisory_lock", "pg_try_advisory_lock_shared"
    };

    private boolean inUpdate;

    PostgresScan(String sql, Syntax syntax) {
        super(sql, syntax);
    }

    @Override
    int opening() {
        inUpdate = lexer.is("UPDATE");
        if (isAny(HARMLESS)) {
            return Effects.NONE;
        }
        if (isAny(TRANSACTIONAL)) {
            return Effects.TRANSACTION;
        }
        if (take("SET")) {
            return isAny(FOR_ONE_TRANSACTION) ? Effects.TRANSACTION : Effects.STATE;
        }
        if (lexer.is("CREATE")) {
            return Effects.NONE;
        }
        if (lexer.is("LOAD")) {
            return Effects.PERMANENT;
        }
        return isAny(STATEFUL) ? Effects.STATE : Effects.UNKNOWN;
    }

    @Override
    int anywhere() {
        if (take("CREATE") || take("INTO")) {
            return createsTemporary() && isFollowedByName() ? Effects.TEMPORARY_TABLE : Effects.NONE;
        }
        if (lexer.names("set_config")) {
            return setConfig();
        }
        int effects = ofName();
        lexer.next();
        return effects;
    }

    /** Tells SELECT ... INTO TEMP t from INSERT INTO temp VALUES ..., which names a table. */
    private boolean isFollowedByName() {
        lexer.next();
        return lexer.token() != SqlLexer.Token.SYMBOL && !lexer.is("VALUES") && !lexer.is("SELECT");
    }

    private int ofName() {
        for (String function : SESSION_LOCKS) {
            if (lexer.names(function)) {
                return Effects.LOCK;
            }
        }
        if (lexer.names("pg_advisory_unlock")
                || lexer.names("pg_advisory_unlock_shared")
                || lexer.names("pg_advisory_unlock_all")) {
            return Effects.RELEASE;
        }
        if (lexer.names("pg_temp")) {
            return Effects.TEMPORARY_TABLE;
        }
        return inUpdate && lexer.names("pg_settings") ? Effects.STATE : Effects.NONE;
    }

    /** With a literal true as its last argument, and no call among the others, it lasts for one transaction. */
    private int setConfig() {
        lexer.next();
        boolean lastIsTrue = false;
        boolean afterComma = false;
        while (lexer.token() != SqlLexer.Token.END && !lexer.isSymbol(';') && !lexer.isSymbol(')')) {
            lastIsTrue = afterComma && lexer.is("TRUE");
            afterComma = lexer.isSymbol(',');
            lexer.next();
            if (lexer.isSymbol('(')) {
                return Effects.UNKNOWN;
            }
        }
        return lastIsTrue ? Effects.TRANSACTION : Effects.STATE;
    }
}
