package dev.pulsepool.settings;

import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Every setting of a pool. Accessors, bean properties, the builder and the manual's table all derive from this. */
@SuppressWarnings("ImmutableEnumChecker") // Rules are stateless and defaults are immutable values.
public enum Setting {
    NAME(
            "name",
            Rule.label(),
            Default.unset("pool-N; in Spring Boot, the bean's name"),
            "Identifies the pool in logs, meters and JMX."),
    URL("url", Rule.text(), Default.none(), "The JDBC URL of the database."),
    USERNAME("username", Rule.text(), Default.none(), "The account that the pool logs in with."),
    PASSWORD("password", Rule.text(), Default.none(), "The password of that account, taken exactly as written."),
    DRIVER_CLASS_NAME(
            "driver-class-name",
            Rule.text(),
            Default.unset("found from the URL"),
            "The JDBC driver's class. When named, it is called directly instead of through DriverManager."),
    DRIVER_PROPERTIES(
            "driver-properties",
            Rule.properties(),
            Default.emptyMap(),
            "Properties handed to the driver. They override any that the pool would set itself."),
    DATA_SOURCE_CLASS_NAME(
            "data-source-class-name",
            Rule.text(),
            Default.none(),
            "A vendor's DataSource class to open connections with, instead of a URL."),
    DATA_SOURCE_JNDI_NAME(
            "data-source-jndi-name",
            Rule.text(),
            Default.none(),
            "The JNDI name of a DataSource to open connections with, instead of a URL."),
    DIALECT(
            "dialect",
            Rule.oneOf("mysql", "postgresql", "generic"),
            Default.unset("that of the server that answers"),
            "The kind of server. MariaDB counts as mysql."),
    PROXY(
            "proxy",
            Rule.flag(),
            Default.of(false, "what the first connection shows"),
            "Whether a multiplexing proxy such as PgBouncer or ProxySQL shares server sessions among clients."
                    + " The pool then does not defer session changes, reset sessions, check the server's role or abort "
                    + "on silence."),
    TCP_KEEPALIVE(
            "tcp-keepalive",
            Rule.flag(),
            Default.of(true),
            "Whether to switch on TCP keepalive, using the driver's property for it."),
    ALLOW_UNWRAP(
            "allow-unwrap", Rule.flag(), Default.of(true), "Whether unwrap gives borrowers the driver's own objects."),
    INIT_SQL("init-sql", Rule.statements(), Default.emptyList(), "SQL to run, in order, on every new connection."),
    AUTO_COMMIT("auto-commit", Rule.flag(), Default.of(true), "The auto-commit mode of a freshly borrowed connection."),
    READ_ONLY("read-only", Rule.flag(), Default.of(false), "Whether a freshly borrowed connection is read-only."),
    ISOLATION(
            "isolation",
            Rule.isolation(),
            Default.unset("the server's"),
            "The transaction isolation of a freshly borrowed connection."),
    CATALOG("catalog", Rule.text(), Default.unset("the URL's"), "The catalog of a freshly borrowed connection."),
    SCHEMA("schema", Rule.text(), Default.unset("the URL's"), "The schema of a freshly borrowed connection."),
    SESSION_VARIABLES(
            "session-variables",
            Rule.variables(),
            Default.emptyMap(),
            "Server variables, such as time_zone, that every session starts with. MySQL's drivers get them as they "
                    + "connect, so they hold on every host."),
    SESSION_DEFER(
            "session.defer",
            Rule.flag(),
            Default.of(true, "true; false behind a proxy"),
            "Whether changes such as setAutoCommit wait until a statement depends on them, which saves round "
                    + "trips."),
    SESSION_RESET(
            "session.reset",
            Rule.oneOf("auto", "always", "never"),
            Default.of("auto"),
            "When a returned session is cleaned. With auto, only after SQL that changed it."),
    SESSION_TRUST_CALLS(
            "session.trust-calls",
            Rule.flag(),
            Default.of(false),
            "Declares that procedures leave no variable, lock or temporary table behind, so that a call costs no "
                    + "reset."),
    HOLD(
            "hold",
            Rule.oneOf("borrow", "transaction"),
            Default.of("borrow"),
            "How long a borrower keeps a connection: until it closes its handle, or only while a transaction or a"
                    + " statement is open."),
    MAX_SIZE(
            "max-size",
            Rule.connections(1),
            Default.of(10),
            "The most connections in the pool, counting those still opening. The heartbeat may have one more: "
                    + "see heartbeat.connection."),
    MIN_IDLE(
            "min-idle",
            Rule.connections(0),
            Default.of(10, "max-idle"),
            "How many idle connections the pool tries to have ready."),
    INITIAL_SIZE(
            "initial-size",
            Rule.connections(0),
            Default.of(10, "min-idle"),
            "How many connections the pool opens when it starts."),
    MAX_IDLE(
            "max-idle",
            Rule.connections(0),
            Default.of(10, "max-size"),
            "The most idle connections that outlast an eviction run."),
    ACQUIRE_INCREMENT(
            "acquire-increment",
            Rule.connections(1),
            Default.of(1),
            "The fewest connections to open when the pool grows, as far as max-size leaves room."),
    GROW_AHEAD_THRESHOLD(
            "grow-ahead-threshold",
            Rule.connections(-1),
            Default.of(-1),
            "The pool grows before anyone waits once this many connections or fewer are idle. -1 switches "
                    + "that off."),
    CONNECTION_TIMEOUT(
            "connection-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.seconds(10),
            "The deadline of getConnection, which holds even on a silent network. 0 waits without limit."),
    CONNECT_TIMEOUT(
            "connect-timeout",
            Rule.positive(Rule.LONGEST_FOR_DRIVERS),
            Default.of(Duration.ofSeconds(10), "connection-timeout, but at least 10s"),
            "How long a connect may take before it counts as failed. One that succeeds later is still used."),
    INITIALIZATION_TIMEOUT(
            "initialization-timeout",
            Rule.signedDuration(),
            Default.zero(),
            "How long the start keeps trying to connect before it fails. 0 tries once; a negative value "
                    + "starts even if the database is away."),
    FAIL_FAST_AFTER(
            "fail-fast-after",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.of(Duration.ofSeconds(10), "connection-timeout"),
            "Once an outage has lasted this long, getConnection fails without waiting. A server that is stalled or full counts only if you set this. 0 switches it off."),
    MAX_WAITERS(
            "max-waiters",
            Rule.between(0, Integer.MAX_VALUE),
            Default.of(0),
            "The most threads that may wait for a connection; the next one fails without waiting. 0 sets no "
                    + "limit."),
    FAIR_QUEUE(
            "fair-queue",
            Rule.flag(),
            Default.of(false),
            "Whether connections go to borrowers strictly in the order they asked."),
    LIFO(
            "lifo",
            Rule.flag(),
            Default.of(true),
            "Whether recently used connections are lent first, so that the others can go idle."),
    VALIDATION_TIMEOUT(
            "validation-timeout",
            Rule.positive(Rule.LONGEST_FOR_DRIVERS),
            Default.seconds(1),
            "How long a check may take before its connection is set aside and a replacement is opened."),
    VALIDATION_QUERY(
            "validation-query", Rule.text(), Default.unset("the driver's ping"), "The SQL that checks a connection."),
    VALIDATION_INTERVAL(
            "validation-interval",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.millis(500),
            "A connection that has been idle longer than this is checked before a borrower gets it. 0 "
                    + "switches that off."),
    TEST_ON_CREATE("test-on-create", Rule.flag(), Default.of(false), "Whether every new connection is checked."),
    TEST_ON_BORROW(
            "test-on-borrow", Rule.flag(), Default.of(false), "Whether a connection is checked every time it is lent."),
    TEST_ON_RETURN(
            "test-on-return",
            Rule.flag(),
            Default.of(false),
            "Whether a connection is checked every time it comes back."),
    TEST_WHILE_IDLE("test-while-idle", Rule.flag(), Default.of(false), "Whether eviction runs check idle connections."),
    EVICTION_INTERVAL(
            "eviction-interval",
            Rule.positive(Rule.LONGEST),
            Default.seconds(30),
            "The time between eviction runs, which grow the pool, shrink it and check idle connections."),
    TESTS_PER_EVICTION_RUN(
            "tests-per-eviction-run",
            Rule.connectionsOrAll(),
            Default.of(0, "all"),
            "The most idle connections that one eviction run checks. 0 means all."),
    IDLE_TIMEOUT(
            "idle-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.minutes(10),
            "Connections beyond min-idle close after being idle this long. 0 switches that off."),
    MAX_LIFETIME(
            "max-lifetime",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.minutes(30),
            "The age at which a connection is replaced, with jitter so that they do not all go together. 0 "
                    + "sets no limit."),
    KEEPALIVE_TIME(
            "keepalive-time",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.of(Duration.ofMinutes(2), "2m, or half the server's idle limit when that is shorter"),
            "How often an idle connection is pinged so that neither server nor firewall drops it. 0 switches "
                    + "that off."),
    SHUTDOWN_TIMEOUT(
            "shutdown-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.seconds(10),
            "How long closing the pool waits for lent connections to come back."),
    QUERY_TIMEOUT(
            "query-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.zero(),
            "The query timeout that statements start with; JDBC counts it in whole seconds. 0 sets none. "
                    + "Behind a balancer, Connector/J may send its KILL QUERY to another server, and stop a stranger's statement."),
    NETWORK_TIMEOUT(
            "network-timeout",
            Rule.zeroOrPositive(Rule.LONGEST_FOR_DRIVERS),
            Default.zero(),
            "The network timeout that connections start with. 0 sets none."),
    COMMIT_ON_RETURN(
            "commit-on-return",
            Rule.flag(),
            Default.of(false),
            "Whether closing a connection commits its open transaction instead of rolling it back. If that "
                    + "commit fails, close throws."),
    STATEMENT_CACHE_SIZE(
            "statement-cache-size",
            Rule.between(0, 1_000_000),
            Default.unset("the driver's"),
            "How many prepared statements the driver's own cache keeps for each connection."),
    FATAL_SQL_STATES(
            "fatal-sql-states",
            Rule.sqlStates(),
            Default.emptyList(),
            "SQL states that retire a connection, besides those the dialect knows. A two-character entry "
                    + "covers its whole class."),
    FATAL_ERROR_CODES(
            "fatal-error-codes",
            Rule.integers(),
            Default.emptyList(),
            "Vendor error codes that retire a connection, besides those the dialect knows."),
    NON_FATAL_SQL_STATES(
            "non-fatal-sql-states",
            Rule.sqlStates(),
            Default.emptyList(),
            "SQL states that never retire a connection which the driver keeps open. They win over the fatal ones."),
    NON_FATAL_ERROR_CODES(
            "non-fatal-error-codes",
            Rule.integers(),
            Default.emptyList(),
            "Vendor error codes that never retire a connection which the driver keeps open."),
    HEARTBEAT_ENABLED(
            "heartbeat.enabled", Rule.flag(), Default.of(true), "Whether the pool watches the server with beats."),
    HEARTBEAT_CONNECTION(
            "heartbeat.connection",
            Rule.oneOf("own", "pooled"),
            Default.of("own", "own; pooled behind a proxy"),
            "Where beats run. With own, on a connection beyond max-size, which pools with one URL and login share "
                    + "and give up on a full server. With pooled, on an idle connection."),
    HEARTBEAT_PERIOD("heartbeat.period", Rule.positive(Rule.LONGEST), Default.seconds(5), "The time between beats."),
    HEARTBEAT_TIMEOUT(
            "heartbeat.timeout",
            Rule.positive(Rule.LONGEST_FOR_DRIVERS),
            Default.seconds(5),
            "How long a beat may go unanswered before the state becomes TIMEOUT."),
    HEARTBEAT_ERROR_RETRY_COUNT(
            "heartbeat.error-retry-count",
            Rule.between(0, 1000),
            Default.of(1),
            "How many times a failed beat is tried again."),
    HEARTBEAT_QUERY("heartbeat.query", Rule.text(), Default.unset("validation-query"), "The SQL that a beat runs."),
    HEARTBEAT_ABORT_AFTER(
            "heartbeat.abort-after",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.of(Duration.ofSeconds(15), "unset"),
            "Unset, only calls that are blocked on a lost host are ended. Once set, all lent connections are aborted "
                    + "when beats and connects have gone unanswered this long. 0 switches both off."),
    LEAK_SUSPECT_TIMEOUT(
            "leak.suspect-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.zero(),
            "A connection held longer than this is reported as a possible leak. 0 switches that off."),
    LEAK_ABANDON_TIMEOUT(
            "leak.abandon-timeout",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.zero(),
            "A lent connection that runs nothing this long is taken from its borrower. 0 switches that off."),
    LEAK_ABANDON_WHEN_PERCENT_FULL(
            "leak.abandon-when-percent-full",
            Rule.between(0, 100),
            Default.of(0),
            "Connections are taken from borrowers only while at least this percentage of the pool is in use."),
    LEAK_ABANDON_ON_DEMAND(
            "leak.abandon-on-demand",
            Rule.flag(),
            Default.of(false),
            "Whether connections are taken from borrowers only while all are lent and another borrower waits."),
    ALTERNATE_USERS_ENABLED(
            "alternate-users.enabled",
            Rule.flag(),
            Default.of(false),
            "Whether getConnection(user, password) may log in as other accounts."),
    ALTERNATE_USERS_MAX_SIZE_PER_USER(
            "alternate-users.max-size-per-user",
            Rule.connections(1),
            Default.of(10, "max-size"),
            "The most connections for each of those accounts."),
    REPLICAS(
            "replicas",
            Rule.replicas(),
            Default.emptyMap(),
            "Replicas that serve read-only transactions, each as NAME.url, with NAME.weight (1 to 1000) and any"
                    + " setting that differs from the pool's."),
    ROUTING_CONSISTENCY(
            "routing.consistency",
            Rule.oneOf("own-writes", "lag", "any"),
            Default.of("own-writes"),
            "What a read on a replica sees: all that this pool has committed and all older than routing.max-lag,"
                    + " only the latter, or whatever the replica has."),
    ROUTING_MAX_LAG(
            "routing.max-lag",
            Rule.positive(Rule.LONGEST),
            Default.seconds(5),
            "A replica that is not known to be within this time of the primary serves no reads."),
    ROUTING_WAIT(
            "routing.wait",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.millis(50),
            "How long a read waits for a replica that lacks a write or has no free connection, before the primary"
                    + " serves it."),
    ROUTING_FALLBACK(
            "routing.fallback",
            Rule.flag(),
            Default.of(true),
            "Whether reads go to the primary when no replica is left, or fail."),
    XA_ENABLED(
            "xa.enabled",
            Rule.flag(),
            Default.of(false),
            "Whether connections take part in global transactions. Needs pool-spring-boot-starter-xa."),
    XA_NODE_NAME(
            "xa.node-name",
            Rule.text(),
            Default.none(),
            "Marks this process's branches. No other process on the same servers may have it, and it must not change."),
    XA_LOG_DIR(
            "xa.log-dir",
            Rule.text(),
            Default.none(),
            "Where the transaction manager keeps its decisions. It must outlive the process."),
    XA_DATA_SOURCE_CLASS_NAME(
            "xa.data-source-class-name",
            Rule.text(),
            Default.unset("found from the URL"),
            "The driver's XADataSource, for a database that the pool does not know."),
    SQL_STATISTICS_ENABLED(
            "sql.statistics.enabled",
            Rule.flag(),
            Default.of(false),
            "Whether the pool keeps counts and times for each shape of statement."),
    SQL_STATISTICS_MAX_ENTRIES(
            "sql.statistics.max-entries",
            Rule.between(1, 100_000),
            Default.of(1000),
            "The most shapes that the statistics keep. The cheapest make room for new ones."),
    SQL_STATISTICS_MAX_BYTES(
            "sql.statistics.max-bytes",
            Rule.between(262_144, 1_073_741_824),
            Default.of(8_388_608),
            "The most memory that the statistics keep, in bytes."),
    SQL_SLOW_THRESHOLD(
            "sql.slow-threshold",
            Rule.zeroOrPositive(Rule.LONGEST),
            Default.zero(),
            "A statement that takes this long or longer is logged as a warning. 0 switches that off."),
    SQL_LOG(
            "sql.log",
            Rule.oneOf("off", "debug", "info"),
            Default.of("off"),
            "The level at which every statement is logged."),
    SQL_LOG_VALUES(
            "sql.log-values",
            Rule.flag(),
            Default.of(false),
            "Whether the slow log and the statement log show literals and parameters."),
    SQL_GUARD_ENABLED(
            "sql.guard.enabled",
            Rule.flag(),
            Default.of(false),
            "Whether SQL is checked against the guard's rules before it is sent. Needs pool-sql-parser, which the starter brings."),
    SQL_GUARD_MULTIPLE_STATEMENTS(
            "sql.guard.multiple-statements",
            Rule.oneOf("block", "report", "off"),
            Default.of("block"),
            "What the guard does with several statements in one string."),
    SQL_GUARD_NO_WHERE(
            "sql.guard.no-where",
            Rule.oneOf("block", "report", "off"),
            Default.of("report"),
            "What the guard does with an UPDATE or DELETE that has no WHERE."),
    SQL_GUARD_DDL(
            "sql.guard.ddl",
            Rule.oneOf("block", "report", "off"),
            Default.of("report"),
            "What the guard does with CREATE, ALTER, DROP and other DDL."),
    SQL_GUARD_ALWAYS_TRUE(
            "sql.guard.always-true",
            Rule.oneOf("block", "block-injected", "report", "off"),
            Default.of("block"),
            "What the guard does with an OR that has an always-true condition."),
    SQL_GUARD_FILE_ACCESS(
            "sql.guard.file-access",
            Rule.oneOf("block", "block-injected", "report", "off"),
            Default.of("block"),
            "What the guard does with SQL that reads or writes the server's files."),
    SQL_GUARD_SLEEP(
            "sql.guard.sleep",
            Rule.oneOf("block", "block-injected", "report", "off"),
            Default.of("block"),
            "What the guard does with calls of sleep functions."),
    SQL_GUARD_DENIED(
            "sql.guard.denied",
            Rule.oneOf("block", "report", "off"),
            Default.of("block"),
            "What the guard does with SQL that one of the denied-* lists names."),
    SQL_GUARD_UNPARSABLE(
            "sql.guard.unparsable",
            Rule.oneOf("block", "report", "off"),
            Default.of("report"),
            "What the guard does with SQL that it cannot parse within its limits."),
    SQL_GUARD_DENIED_TABLES(
            "sql.guard.denied-tables",
            Rule.names(2),
            Default.emptyList(),
            "Tables that SQL must not name, each as table or schema.table."),
    SQL_GUARD_DENIED_SCHEMAS(
            "sql.guard.denied-schemas",
            Rule.names(1),
            Default.emptyList(),
            "Schemas (in MySQL, databases) that SQL must not name."),
    SQL_GUARD_DENIED_APPENDED(
            "sql.guard.denied-appended",
            Rule.names(2),
            Default.emptyList(),
            "Tables, or schema.* for all of a schema's, that a query about another table must not reach by a UNION or"
                    + " from a condition."),
    SQL_GUARD_DENIED_STATEMENTS(
            "sql.guard.denied-statements",
            DeniedStatements.rule(),
            Default.emptyList(),
            "Kinds of statement that must not run."),
    JMX_ENABLED(
            "jmx.enabled",
            Rule.flag(),
            Default.of(false),
            "Whether the pool registers with the platform MBean server.");

    private static final Map<String, Setting> BY_BARE_KEY =
            Arrays.stream(values()).collect(Collectors.toUnmodifiableMap(s -> Key.bare(s.key), s -> s));

    private final String key;
    private final Rule rule;
    private final Default fallback;
    private final String description;

    Setting(String key, Rule rule, Default fallback, String description) {
        this.key = key;
        this.rule = rule;
        this.fallback = fallback;
        this.description = description;
    }

    /** The setting with this key in kebab, camel or snake spelling, or null. */
    public static @Nullable Setting find(String spelling) {
        return BY_BARE_KEY.get(Key.bare(spelling));
    }

    public String key() {
        return key;
    }

    public SettingType type() {
        return rule.type();
    }

    /** The range in words. */
    public String allowed() {
        return rule.allowed();
    }

    /** The default in words. */
    public String defaultText() {
        return fallback.text();
    }

    /** The typed default when nothing else is set. Null marks the settings that can stay without a value. */
    public @Nullable Object defaultValue() {
        return fallback.value();
    }

    public String description() {
        return description;
    }

    /** Whether the whole value must stay out of messages. URLs and maps can hold secrets too: see {@link Secrets}. */
    public boolean secret() {
        return this == PASSWORD;
    }

    /** Writes a typed single value the way a user would. Masks nothing. */
    public String format(Object value) {
        if (value instanceof Duration duration) {
            return Durations.format(duration);
        }
        if (this == TESTS_PER_EVICTION_RUN && value.equals(0)) {
            return "all";
        }
        return this == ISOLATION && value instanceof Integer level ? Isolations.name(level) : value.toString();
    }

    /** One value in this setting's type, or null if it does not convert. The range is not checked. */
    public @Nullable Object convert(Object raw) {
        return Conversions.single(this, raw);
    }

    /** Whether a value of this setting's type is within its range. */
    public boolean accepts(Object typed) {
        return rule.accepts().test(typed);
    }
}
