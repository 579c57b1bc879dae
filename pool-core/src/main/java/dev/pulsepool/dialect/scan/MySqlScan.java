package dev.pulsepool.dialect.scan;

/** The scan for MySQL and MariaDB. */
final class MySqlScan extends SqlScan {

    // The most common come first.
    private static final String[] HARMLESS = {
        "SELECT",
        "INSERT",
        "UPDATE",
        "DELETE",
        "REPLACE",
        "WITH",
        "VALUES",
        "TABLE",
        "SHOW",
        "DO",
        "DESC",
        "DESCRIBE",
        "EXPLAIN",
        "ANALYZE",
        "ALTER",
        "TRUNCATE",
        "RENAME",
        "GRANT",
        "REVOKE",
        "OPTIMIZE",
        "CHECK",
        "CHECKSUM",
        "REPAIR",
        "KILL",
        "HELP"
    };
    private static final String[] TRANSACTIONAL = {"START", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"};
    private static final String[] LOCKING = {"LOCK", "FLUSH", "BACKUP", "HANDLER"};
    private static final String[] DATABASE = {"DATABASE", "SCHEMA"};

    private boolean inLoad;

    MySqlScan(String sql, Syntax syntax) {
        super(sql, syntax);
    }

    @Override
    int opening() {
        inLoad = lexer.is("LOAD");
        if (inLoad || isAny(HARMLESS)) {
            return Effects.NONE;
        }
        if (isAny(TRANSACTIONAL)) {
            return Effects.TRANSACTION;
        }
        if (take("SET")) {
            return set();
        }
        if (take("BEGIN")) {
            // Otherwise a compound statement.
            boolean alone = lexer.token() != SqlLexer.Token.WORD || lexer.is("WORK");
            return alone ? Effects.TRANSACTION : Effects.UNKNOWN;
        }
        if (take("CREATE")) {
            // MariaDB replaces a database by dropping it first.
            if (take("OR") && take("REPLACE") && isAny(DATABASE)) {
                return Effects.STATE;
            }
            return createsTemporary() ? Effects.TEMPORARY_TABLE : Effects.NONE;
        }
        if (lexer.is("UNLOCK")) {
            return Effects.RELEASE;
        }
        if (take("DROP")) {
            if (lexer.is("TEMPORARY")) {
                return Effects.RELEASE;
            }
            // Dropping the current database leaves the session without one.
            return isAny(DATABASE) ? Effects.STATE : Effects.NONE;
        }
        if (lexer.is("USE")) {
            return Effects.STATE;
        }
        return isAny(LOCKING) ? Effects.LOCK : Effects.UNKNOWN;
    }

    private int set() {
        if (lexer.is("TRANSACTION")) {
            // For the next transaction only, and a rollback clears it.
            return Effects.TRANSACTION;
        }
        return lexer.is("STATEMENT") ? Effects.UNKNOWN : Effects.STATE;
    }

    @Override
    int anywhere() {
        if (take("INTO")) {
            return lexer.isSymbol('@') ? Effects.STATE : Effects.NONE;
        }
        boolean colon = lexer.isSymbol(':');
        int effects = Effects.NONE;
        if (lexer.names("GET_LOCK")
                || lexer.names("service_get_write_locks")
                || lexer.names("service_get_read_locks")) {
            effects = Effects.LOCK;
        } else if (lexer.names("RELEASE_LOCK")
                || lexer.names("RELEASE_ALL_LOCKS")
                || lexer.names("service_release_locks")) {
            effects = Effects.RELEASE;
        } else if (inLoad && lexer.isSymbol('@')) {
            effects = Effects.STATE;
        }
        lexer.next();
        return colon && lexer.isSymbol('=') ? Effects.STATE : effects;
    }
}
