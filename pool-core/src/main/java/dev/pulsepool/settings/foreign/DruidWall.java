package dev.pulsepool.settings.foreign;

import static dev.pulsepool.settings.Setting.ALLOW_UNWRAP;
import static dev.pulsepool.settings.Setting.SQL_GUARD_ALWAYS_TRUE;
import static dev.pulsepool.settings.Setting.SQL_GUARD_DENIED;
import static dev.pulsepool.settings.Setting.SQL_GUARD_DENIED_APPENDED;
import static dev.pulsepool.settings.Setting.SQL_GUARD_DENIED_STATEMENTS;
import static dev.pulsepool.settings.Setting.SQL_GUARD_ENABLED;
import static dev.pulsepool.settings.Setting.SQL_GUARD_FILE_ACCESS;
import static dev.pulsepool.settings.Setting.SQL_GUARD_MULTIPLE_STATEMENTS;
import static dev.pulsepool.settings.Setting.SQL_GUARD_SLEEP;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Druid's SQL firewall in the guard's terms. It never blocks what Druid let through. */
final class DruidWall {
    private static final String ENABLED = "filter.wall.enabled";
    private static final List<String> STATEMENTS = List.of(
            ("select insert update delete replace merge call truncate createTable alterTable dropTable renameTable set"
                            + " show describe use lockTable startTransaction commit rollback")
                    .split(" "));
    private static final List<String> NOT_BASIC = List.of("grant", "revoke", "load", "kill");
    private static final List<String> CONDITIONS = List.of("selectWhere", "selectHaving", "updateWhere", "deleteWhere");
    private static final List<String> MYSQL_SLEEPS = List.of("sleep", "benchmark");
    private static final List<String> POSTGRES_SLEEPS = List.of("pg_sleep", "pg_sleep_for", "pg_sleep_until");

    private final Translation to;
    private final DruidWallKeys keys;
    private final boolean throwing;

    // The starter's wall starts with empty lists of names. The one that filters names has Druid's own.
    private final boolean builtInLists;

    private DruidWall(Translation to, boolean bean) {
        this.to = to;
        keys = new DruidWallKeys(to, to.deferred(), bean);
        throwing = !keys.isSwitched("throwException", false);
        builtInLists = !bean;
    }

    /** Adds the wall's keys to Druid's table. The row for {@code filters} comes before them. */
    static void declare(Table table) {
        table.row(ENABLED, SQL_GUARD_ENABLED, "False leaves on a wall that filters names", (key, to) -> {
            if (isOn(key)) {
                to.set(SQL_GUARD_ENABLED, true);
            }
        });
        table.row(
                "filter.wall.*",
                List.of(SQL_GUARD_DENIED_STATEMENTS, SQL_GUARD_DENIED_APPENDED),
                "And the guard's rules; see [Druid's wall](#druids-wall)",
                (key, to) -> to.defer(key));
    }

    /** Takes a {@code druid.wall.*} entry of the connection properties. */
    static void takeProperty(Given entry, Translation to) {
        to.defer(entry);
    }

    /** Runs once every row has been applied. */
    static void correct(Translation to) {
        Optional<Given> bean = to.given(ENABLED).filter(DruidWall::isOn);
        if (!to.has(SQL_GUARD_ENABLED)) {
            to.deferred()
                    .forEach(key -> to.note(key, "has no effect while " + ENABLED + " is off; set that or remove it"));
            return;
        }
        new DruidWall(to, bean.isPresent()).translate();
        bean.or(() -> to.given("filters"))
                .ifPresent(key -> to.note(
                        key,
                        "switches on the guard in place of Druid's wall. It does not refuse comments, constant"
                                + " conditions without OR, a UNION with constants, probes such as version() or SQL"
                                + " that cannot be parsed; docs/reference/other-pools.md lists the differences"));
    }

    /** The starter's condition takes any other word for true. */
    private static boolean isOn(Given enabled) {
        return !enabled.text().equalsIgnoreCase("false");
    }

    private void translate() {
        to.set(SQL_GUARD_MULTIPLE_STATEMENTS, keys.isSwitched("multiStatementAllow", true) ? "off" : action("block"));
        to.set(SQL_GUARD_DENIED, action("block"));
        statements();
        alwaysTrue();
        functions();
        names();
        if (keys.isSwitched("wrapAllow", false)) {
            to.set(ALLOW_UNWRAP, false);
        }
        DruidWallGaps.report(keys, to);
        keys.reportUnread();
    }

    private String action(String blocking) {
        return throwing ? blocking : "report";
    }

    private void statements() {
        List<String> denied = new ArrayList<>();
        for (String statement : STATEMENTS) {
            if (keys.isSwitched(statement + "Allow", false)) {
                denied.add(statement.replaceFirst("Table|Transaction", ""));
            }
        }
        for (String write : List.of("update", "delete")) {
            if (keys.isSwitched(write + "WhereNoneCheck", true)) {
                denied.add(write + "-without-where");
            }
        }
        if (!keys.isSwitched("noneBaseStatementAllow", true)) {
            denied.addAll(NOT_BASIC);
        }
        to.set(SQL_GUARD_DENIED_STATEMENTS, List.copyOf(denied));
    }

    private void alwaysTrue() {
        List<Given> off = new ArrayList<>();
        for (String clause : CONDITIONS) {
            Optional<Given> switchedOff = keys.takeIf(clause + "AlwayTrueCheck", false);
            switchedOff.ifPresent(off::add);
            if (switchedOff.isEmpty() && !clause.startsWith("select")) {
                to.append(SQL_GUARD_DENIED_STATEMENTS, List.of(clause.replace("Where", "-always-true")));
            }
        }
        if (off.isEmpty()) {
            to.set(SQL_GUARD_ALWAYS_TRUE, action("block-injected"));
        } else if (off.size() == CONDITIONS.size()) {
            to.set(SQL_GUARD_ALWAYS_TRUE, "off");
        } else {
            to.set(SQL_GUARD_ALWAYS_TRUE, "report");
            to.note(
                    off.get(0),
                    "makes sql.guard.always-true only report, so the other kinds of statement are no longer protected"
                            + " from OR 1=1 either; set it to block-injected if your SQL passes");
        }
    }

    private void functions() {
        boolean checked = !keys.isSwitched("functionCheck", false);
        List<Given> given = keys.takeAll("denyFunctions");
        List<String> denied = new ArrayList<>(checked ? names(given) : List.of());
        boolean sleep = builtInLists || denied.containsAll(MYSQL_SLEEPS) || denied.containsAll(POSTGRES_SLEEPS);
        boolean files =
                !keys.isSwitched("selectIntoOutfileAllow", true) && (builtInLists || denied.contains("load_file"));
        to.set(SQL_GUARD_SLEEP, sleep ? action("block-injected") : "report");
        to.set(SQL_GUARD_FILE_ACCESS, files ? action("block-injected") : "report");
        denied.removeIf(name -> (sleep && (MYSQL_SLEEPS.contains(name) || POSTGRES_SLEEPS.contains(name)))
                || (files && name.equals("load_file")));
        if (!denied.isEmpty()) {
            DruidWallGaps.lost(given.get(0), to, denied.size() + " of these functions can be called");
        }
    }

    private void names() {
        List<String> tables = names(keys.takeAll("denyTables"));
        List<String> schemas = names(keys.takeAll("denySchemas"));
        if (builtInLists) {
            tables = List.of("pg_database");
            // PostgreSQL has an information_schema too, which Druid leaves open.
            boolean mysql = to.given("url")
                    .filter(url -> url.text().matches("(?s)jdbc:(mysql|mariadb):.*"))
                    .isPresent();
            schemas = mysql
                    ? List.of("mysql", "performance_schema", "information_schema")
                    : List.of("mysql", "performance_schema");
        }
        boolean checksTables = !keys.isSwitched("tableCheck", false);
        boolean checksSchemas = !keys.isSwitched("schemaCheck", false);
        Optional<Given> permitted = keys.take("permitTables");
        if (permitted.isPresent() && checksTables && !tables.isEmpty()) {
            // Druid lets a query about a permitted table reach for the denied ones.
            checksTables = false;
            DruidWallGaps.lost(permitted.get(), to, "beside it, any query can reach the tables of deny-tables");
        }
        to.set(
                SQL_GUARD_DENIED_APPENDED,
                Stream.concat(
                                checksTables ? tables.stream() : Stream.empty(),
                                checksSchemas ? schemas.stream().map(name -> name + ".*") : Stream.empty())
                        .toList());
    }

    private List<String> names(List<Given> lists) {
        return lists.stream().flatMap(key -> keys.names(key).stream()).toList();
    }
}
