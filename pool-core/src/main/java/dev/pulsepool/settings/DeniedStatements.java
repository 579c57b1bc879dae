package dev.pulsepool.settings;

import java.util.List;
import java.util.Locale;

/** The kinds of statement that the guard can deny. A misspelled one would protect nothing, so it is refused. */
final class DeniedStatements {
    private static final List<String> KINDS = List.of(
            ("select insert update delete replace merge call truncate create alter drop rename grant revoke load kill"
                            + " set show describe use lock start commit rollback update-without-where"
                            + " delete-without-where update-always-true delete-always-true")
                    .split(" "));

    private DeniedStatements() {}

    static Rule rule() {
        return new Rule(
                SettingType.NAMES,
                "a list out of " + String.join(", ", KINDS),
                value -> ((List<?>) value)
                        .stream().allMatch(kind -> KINDS.contains(((String) kind).toLowerCase(Locale.ROOT))));
    }
}
