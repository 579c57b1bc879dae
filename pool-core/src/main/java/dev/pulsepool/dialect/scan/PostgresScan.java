package dev.pulsepool.dialect.scan;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;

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
    private static final String[] STATEFUL = {"DISCARD", "PREPARE", "DEALLOCATE", "DECLARE", "LISTEN", "UNLISTEN"};
    private static final String[] FOR_ONE_TRANSACTION = {"LOCAL", "TRANSACTION", "CONSTRAINTS"};
    private static final String[] SESSION_LOCKS = {
        "pg_advisory_lock", "pg_advisory_lock_shared", "pg_try_advisory_lock", "pg_try_advisory_lock_shared"
    };

    private static final int DEEPEST_NESTING = 16;

    // Of the statement that is being read.
    private final Deque<SetConfig> setConfigs = new ArrayDeque<>(0);
    private boolean inUpdate;
    private int depth;

    PostgresScan(SqlLexer lexer) {
        super(lexer);
    }

    @Override
    int opening() {
        inUpdate = false;
        if (lexer.isAny(HARMLESS)) {
            return NONE;
        }
        if (lexer.isAny(TRANSACTIONAL)) {
            return Effects.TRANSACTION;
        }
        if (take("SET")) {
            return lexer.isAny(FOR_ONE_TRANSACTION) ? setForOneTransaction() : set();
        }
        if (take("RESET")) {
            return lexer.is("ALL") ? Effects.STATE : set();
        }
        if (lexer.is("CALL")) {
            return Effects.CALL;
        }
        if (lexer.is("CREATE")) {
            return NONE;
        }
        if (lexer.is("LOAD")) {
            return Effects.PERMANENT;
        }
        return lexer.isAny(STATEFUL) ? Effects.STATE : Effects.UNKNOWN;
    }

    /** The same words can begin a name, as in SET transaction.id. */
    private int setForOneTransaction() {
        String name = takeName();
        return name.isEmpty() || name.contains(".") ? assigns(name) : NONE;
    }

    /** Reads what a SET or RESET names. */
    private int set() {
        while (take("SESSION")) {
            if (lexer.is("CHARACTERISTICS")) {
                return Effects.MODES;
            }
        }
        String name = takeName();
        return switch (name.toLowerCase(Locale.ROOT)) {
            case "time" -> assigns("timezone");
            case "schema" -> assigns("search_path");
            case "xml" -> assigns("xmloption");
            case "authorization", "names", "transaction", "seed" -> Effects.STATE;
            default -> assigns(name);
        };
    }

    @Override
    int specialEffectsOf(String variable) {
        if (variable.startsWith("default_transaction_") || variable.startsWith("transaction_")) {
            return variable.equals("transaction_timeout") ? NONE : Effects.MODES;
        }
        return switch (variable) {
            case "role", "standard_conforming_strings" -> Effects.IDENTITY;
            case "session_authorization", "client_encoding", "seed" -> Effects.STATE;
            default -> NONE;
        };
    }

    @Override
    int anywhere() {
        if (take("CREATE") || take("INTO")) {
            return createsTemporary() && isFollowedByName() ? Effects.TEMPORARY_TABLE : NONE;
        }
        if (lexer.names("set_config")) {
            return openSetConfig();
        }
        SetConfig call = setConfigs.peek();
        if (call != null && call.depth() == depth && (lexer.isSymbol(',') || lexer.isSymbol(')'))) {
            return inSetConfig(call);
        }
        depth += lexer.isSymbol('(') ? 1 : lexer.isSymbol(')') ? -1 : 0;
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
        // An UPDATE may follow a WITH or an EXPLAIN.
        inUpdate |= lexer.is("UPDATE");
        return inUpdate && lexer.names("pg_settings") ? Effects.STATE : NONE;
    }

    /** Notes the start of a call of set_config. Whether it outlasts the transaction shows at its end. */
    private int openSetConfig() {
        lexer.next();
        if (!takeSymbol('(')) {
            return NONE;
        }
        depth++;
        String name = "";
        if (lexer.token() == SqlLexer.Token.STRING) {
            String literal = lexer.text();
            lexer.next();
            name = lexer.isSymbol(',') && literal.startsWith("'") ? literal.substring(1, literal.length() - 1) : "";
        }
        if (setConfigs.size() == DEEPEST_NESTING) {
            return Effects.UNKNOWN;
        }
        setConfigs.push(new SetConfig(name, depth));
        return NONE;
    }

    /** Reads a comma or a closing parenthesis among the arguments of the innermost set_config. */
    private int inSetConfig(SetConfig call) {
        boolean local = false;
        if (takeSymbol(',')) {
            local = take("TRUE");
            if (!lexer.isSymbol(')')) {
                return NONE;
            }
        }
        lexer.next();
        depth--;
        setConfigs.pop();
        return local ? NONE : assigns(call.name());
    }

    private record SetConfig(String name, int depth) {}
}
