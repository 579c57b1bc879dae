package dev.pulsepool.dialect.postgres;

import dev.pulsepool.dialect.SessionSetup;
import dev.pulsepool.dialect.scan.Effects;
import dev.pulsepool.settings.PoolSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;

/** What holds behind a proxy such as PgBouncer, which may run each transaction in another server session. */
final class SharedSessions {

    /** The proxy keeps these for each client, and sets them on whichever server session it gives that client. */
    private static final Set<String> TRACKED =
            Set.of("application_name", "timezone", "datestyle", "client_encoding", "standard_conforming_strings");

    private SharedSessions() {}

    static boolean keeps(String variable) {
        return TRACKED.contains(variable.toLowerCase(Locale.ROOT));
    }

    /** Reports the settings that go into one server session, as they do on any pool, and may not be in the next. */
    static void review(SessionSetup setup, Consumer<String> findings) {
        PoolSettings settings = setup.settings();
        List<String> lost = new ArrayList<>();
        settings.sessionVariables().keySet().stream()
                .filter(name -> !keeps(name))
                .forEach(name -> lost.add("session-variables." + name));
        if (settings.schema() != null) {
            lost.add("schema");
        }
        Effects effects = setup.effects();
        if (effects.hasAny(~(Effects.VARIABLES | Effects.TRANSACTION))
                || !effects.variables().stream().allMatch(SharedSessions::keeps)) {
            lost.add("init-sql");
        }
        if (!lost.isEmpty()) {
            findings.accept("Behind a proxy that shares server sessions, what " + String.join(", ", lost)
                    + " sets reaches only some transactions, and other clients get it too; set it with"
                    + " ALTER ROLE ... SET or in the proxy's connect_query, or set proxy=false if each client has"
                    + " a server session of its own.");
        }
    }
}
