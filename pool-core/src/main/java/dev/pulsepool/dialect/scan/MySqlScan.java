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
    private static final String[] IDENTITY = {"NAMES", "CHARACTER", "CHARSET", "ROLE"};
    private static final String[] BEYOND_THE_SESSION = {"GLOBAL", "PERSIST", "PERSIST_ONLY", "PASSWORD", "DEFAULT"};

    // Of the statement that is being read.
    private boolean assignsArguments;
    private boolean inSet;
    private int depth;

    MySqlScan(SqlLexer lexer) {
        super(lexer);
    }

    @Override
    int opening() {
        inSet = false;
        depth = 0;
        assignsArguments = false;
        if (lexer.isAny(HARMLESS)) {
            return NONE;
        }
        if (lexer.is("LOAD") || lexer.is("CALL")) {
            assignsArguments = true;
            return lexer.is("CALL") ? Effects.CALL : NONE;
        }
        if (lexer.isAny(TRANSACTIONAL)) {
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
            if (take("OR") && take("REPLACE") && lexer.isAny(DATABASE)) {
                return Effects.DATABASE;
            }
            return createsTemporary() ? Effects.TEMPORARY_TABLE : NONE;
        }
        if (lexer.is("UNLOCK")) {
            return Effects.RELEASE;
        }
        if (take("DROP")) {
            if (lexer.is("TEMPORARY")) {
                return Effects.RELEASE;
            }
            // Dropping the current database leaves the session without one.
            return lexer.isAny(DATABASE) ? Effects.DATABASE : NONE;
        }
        if (lexer.is("USE")) {
            return Effects.DATABASE;
        }
        return lexer.isAny(LOCKING) ? Effects.LOCK : Effects.UNKNOWN;
    }

    private int set() {
        if (lexer.is("TRANSACTION")) {
            return Effects.NEXT_TRANSACTION;
        }
        if (lexer.is("STATEMENT")) {
            return Effects.UNKNOWN;
        }
        inSet = true;
        return assignment();
    }

    /** Reads the start of one entry in a SET's list. */
    private int assignment() {
        if (lexer.inExecutableComment()) {
            return Effects.UNKNOWN;
        }
        if (lexer.isAny(IDENTITY)) {
            return Effects.IDENTITY;
        }
        if (lexer.is("RESOURCE")) {
            return Effects.PERMANENT;
        }
        if (lexer.isAny(BEYOND_THE_SESSION)) {
            return Effects.STATE;
        }
        if (takeSymbol('@')) {
            return takeSymbol('@') ? systemVariable() : assignedTo(takeUserVariable());
        }
        if ((take("SESSION") || take("LOCAL")) && lexer.is("TRANSACTION")) {
            inSet = false;
            return Effects.MODES;
        }
        return assignedTo(takeName());
    }

    private int systemVariable() {
        if ((take("SESSION") || take("LOCAL")) && !takeSymbol('.')) {
            return Effects.STATE;
        }
        return assignedTo(takeName());
    }

    private int assignedTo(String name) {
        takeSymbol(':');
        return takeSymbol('=') && !name.contains(".") ? assigns(name) : Effects.STATE;
    }

    @Override
    int specialEffectsOf(String variable) {
        return switch (variable) {
            case "autocommit", "completion_type" -> Effects.MODES;
            // Written as @@name, these are for the next transaction.
            case "transaction_isolation", "tx_isolation", "transaction_read_only", "tx_read_only" ->
                Effects.MODES | Effects.NEXT_TRANSACTION;
            case "sql_mode", "character_set_client" -> Effects.IDENTITY;
            default -> NONE;
        };
    }

    @Override
    int anywhere() {
        if (take("INTO")) {
            return into();
        }
        if (takeSymbol('@')) {
            return userVariable();
        }
        if (inSet && depth == 0 && takeSymbol(',')) {
            return assignment();
        }
        if (takeSymbol(':')) {
            // An assignment to a name in quotes.
            return lexer.isSymbol('=') ? Effects.STATE : NONE;
        }
        depth += lexer.isSymbol('(') ? 1 : lexer.isSymbol(')') ? -1 : 0;
        int effects = ofName();
        lexer.next();
        return effects;
    }

    private int into() {
        int effects = NONE;
        while (takeSymbol('@')) {
            effects |= assigns(takeUserVariable());
            if (!takeSymbol(',')) {
                break;
            }
        }
        return effects;
    }

    /** LOAD DATA assigns to the variables among its columns, and a procedure to those among its arguments. */
    private int userVariable() {
        if (takeSymbol('@')) {
            return NONE;
        }
        String name = takeUserVariable();
        boolean assigned = takeSymbol(':') && takeSymbol('=');
        return assigned || assignsArguments ? assigns(name) : NONE;
    }

    /** Its name may have dots anywhere, and ends at the first gap. Gives a bare @ for one that is quoted. */
    private String takeUserVariable() {
        StringBuilder name = new StringBuilder("@");
        int end = lexer.start();
        while (lexer.start() == end && (lexer.token() == SqlLexer.Token.WORD || lexer.isSymbol('.'))) {
            name.append(lexer.text());
            end = lexer.end();
            lexer.next();
        }
        return name.toString();
    }

    private int ofName() {
        if (lexer.names("GET_LOCK")
                || lexer.names("service_get_write_locks")
                || lexer.names("service_get_read_locks")) {
            return Effects.LOCK;
        }
        boolean releases =
                lexer.names("RELEASE_LOCK") || lexer.names("RELEASE_ALL_LOCKS") || lexer.names("service_release_locks");
        return releases ? Effects.RELEASE : NONE;
    }
}
