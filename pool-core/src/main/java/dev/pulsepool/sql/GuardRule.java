package dev.pulsepool.sql;

import dev.pulsepool.settings.PoolSettings;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;

/** What the guard looks for. */
enum GuardRule {
    MULTIPLE_STATEMENTS("it holds several statements", PoolSettings::sqlGuardMultipleStatements),
    ALWAYS_TRUE("an OR has a condition that is always true", PoolSettings::sqlGuardAlwaysTrue),
    FILE_ACCESS("it reads or writes a file", PoolSettings::sqlGuardFileAccess),
    SLEEP("it calls a sleep function", PoolSettings::sqlGuardSleep),
    DENIED("it is a denied kind of statement, or names a denied table or schema", PoolSettings::sqlGuardDenied),
    NO_WHERE("an UPDATE or DELETE has no WHERE", PoolSettings::sqlGuardNoWhere),
    DDL("it is DDL", PoolSettings::sqlGuardDdl),
    UNPARSABLE("it cannot be parsed within the guard's limits", PoolSettings::sqlGuardUnparsable);

    private final String reason;

    @SuppressWarnings("ImmutableEnumChecker") // A method reference has no state.
    private final Function<PoolSettings, String> action;

    GuardRule(String reason, Function<PoolSettings, String> action) {
        this.reason = reason;
        this.action = action;
    }

    static Set<GuardRule> setTo(String action, PoolSettings settings) {
        Set<GuardRule> rules = EnumSet.allOf(GuardRule.class);
        rules.removeIf(rule -> !rule.action.apply(settings).equals(action));
        return rules;
    }

    String describe() {
        return "sql.guard." + name().toLowerCase(Locale.ROOT).replace('_', '-') + " (" + reason + ")";
    }
}
