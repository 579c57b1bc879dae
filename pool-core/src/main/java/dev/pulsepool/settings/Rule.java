package dev.pulsepool.settings;

import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * What a setting accepts.
 *
 * @param allowed the range in words, for messages and the manual
 * @param accepts tests a value that already has the right type; for a map, one entry's name
 */
record Rule(SettingType type, String allowed, Predicate<Object> accepts) {
    /** Far below the point where sums of nanoseconds overflow. */
    static final Duration LONGEST = Duration.ofDays(365);

    /** Drivers take socket timeouts as an {@code int} of milliseconds. */
    static final Duration LONGEST_FOR_DRIVERS = Duration.ofDays(24);

    private static final Duration SHORTEST = Duration.ofMillis(1);
    private static final int MOST_CONNECTIONS = 10_000;
    private static final Pattern SQL_STATE = Pattern.compile("[0-9A-Z]{2}|[0-9A-Z]{5}");
    private static final Pattern IDENTIFIER = Pattern.compile("[A-Za-z_]\\w*+(?:\\.[A-Za-z_]\\w*+)*+");
    private static final Pattern REPLICA_NAME = Pattern.compile("[A-Za-z][\\w-]{0,63}");

    static Rule text() {
        return any(SettingType.TEXT, "text");
    }

    static Rule label() {
        return new Rule(
                SettingType.TEXT,
                "text without control characters",
                value -> ((String) value).chars().noneMatch(Character::isISOControl));
    }

    static Rule flag() {
        return any(SettingType.BOOLEAN, "true or false");
    }

    static Rule oneOf(String... choices) {
        List<String> words = List.of(choices);
        int last = words.size() - 1;
        return new Rule(
                SettingType.CHOICE,
                String.join(", ", words.subList(0, last)) + " or " + words.get(last),
                words::contains);
    }

    static Rule between(int least, int most) {
        return new Rule(
                SettingType.INTEGER, least + " to " + most, value -> (int) value >= least && (int) value <= most);
    }

    static Rule connections(int least) {
        return between(least, MOST_CONNECTIONS);
    }

    static Rule connectionsOrAll() {
        Rule count = connections(0);
        return new Rule(SettingType.INTEGER, "all, or " + count.allowed, count.accepts);
    }

    static Rule positive(Duration longest) {
        return new Rule(
                SettingType.DURATION,
                "1ms to " + Durations.format(longest),
                value -> SHORTEST.compareTo((Duration) value) <= 0 && longest.compareTo((Duration) value) >= 0);
    }

    /** Leaves out fractions of a millisecond, which a driver would read as "no limit". */
    static Rule zeroOrPositive(Duration longest) {
        Rule positive = positive(longest);
        return new Rule(SettingType.DURATION, "0, or " + positive.allowed, positive.accepts.or(Duration.ZERO::equals));
    }

    static Rule signedDuration() {
        return new Rule(
                SettingType.DURATION,
                Durations.format(LONGEST.negated()) + " to " + Durations.format(LONGEST),
                value ->
                        LONGEST.negated().compareTo((Duration) value) <= 0 && LONGEST.compareTo((Duration) value) >= 0);
    }

    static Rule isolation() {
        return any(
                SettingType.ISOLATION,
                "READ_UNCOMMITTED, READ_COMMITTED, REPEATABLE_READ, SERIALIZABLE or the JDBC number of a level");
    }

    static Rule statements() {
        return new Rule(
                SettingType.STATEMENTS,
                "a list of statements, none empty, or one string with semicolons between them and every quote and"
                        + " comment closed",
                value -> !((List<?>) value).contains(""));
    }

    static Rule sqlStates() {
        return new Rule(
                SettingType.SQL_STATES,
                "a list of five-character SQL states and two-character classes",
                value -> ((List<?>) value)
                        .stream()
                                .allMatch(state ->
                                        SQL_STATE.matcher((String) state).matches()));
    }

    static Rule names(int mostParts) {
        Pattern name = Pattern.compile("[^.`\"']+(?:\\.[^.`\"']+){0," + (mostParts - 1) + "}");
        return new Rule(
                SettingType.NAMES,
                "a list of names without quotes" + (mostParts == 1 ? " or dots" : ""),
                value -> ((List<?>) value)
                        .stream().allMatch(each -> name.matcher((String) each).matches()));
    }

    static Rule integers() {
        return any(SettingType.INTEGERS, "a list of whole numbers");
    }

    static Rule properties() {
        return new Rule(SettingType.MAP, "named text values", name -> !((String) name).isBlank());
    }

    /** The names end up in meter tags, logs and environment variables. It tests a replica's name. */
    static Rule replicas() {
        return new Rule(
                SettingType.MAP,
                "NAME.KEY for up to 64 names, each a letter and then up to 63 letters, digits, dashes and underscores",
                name -> REPLICA_NAME.matcher((String) name).matches());
    }

    /** The names end up in SQL as they are, so only plain identifiers pass. */
    static Rule variables() {
        return new Rule(
                SettingType.MAP,
                "text values, each named by a plain identifier (letters, digits, underscores, dots)",
                name -> IDENTIFIER.matcher((String) name).matches());
    }

    private static Rule any(SettingType type, String allowed) {
        return new Rule(type, allowed, value -> true);
    }
}
