package dev.pulsepool.dropin;

import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.function.Predicate;

/** The ways in which this pool may differ from the former one on the same keys. The manual lists exactly these. */
enum Difference {
    OPEN_TRANSACTION(
            "A transaction that the former pool left open at a return, for the next borrower to commit or not, is rolled back.",
            seen -> seen.is("return", "left open", "rolled back")),
    DEAD_CONNECTION(
            "A connection that died just after its return may be replaced where the former pool lent it.",
            seen -> seen.is("after a kill", "fails", "works")),
    DEAD_CONNECTIONS_FOR_EVER(
            "In an outage, dead connections are dropped where a former pool without tests went on lending them.",
            seen -> seen.aspect().equals("outage") && seen.former().equals("lends dead connections")),
    DRUID_BLOCKS(
            "With Druid's keys, no `maxWait` and no `initialSize`, a first connect that fails ends the borrow. Druid blocks for ever.",
            seen -> seen.pool() == ForeignPool.DRUID
                    && seen.is("wrong password", "the borrow waits", "the borrow throws")),
    LATER_START(
            "From a file, the pool starts without the database and the borrow fails, where HikariCP and DBCP2 with an `initialSize` failed at once.",
            seen -> !seen.configuration().underBoot()
                    && seen.is("wrong password", "the start throws", "the borrow throws")),
    PATIENT_START(
            "Under Boot, an `initializationFailTimeout` above 1 is spent at the start, which then goes on. HikariCP spends it in the first borrow.",
            seen -> seen.pool() == ForeignPool.HIKARI
                    && seen.is("wrong password", "the borrow waits", "the start waits")),
    BONECP_MODES(
            "BoneCP's `defaultTransactionIsolation` and `defaultReadOnly` are applied. BoneCP 0.8.0 ignores both in a file.",
            seen -> seen.pool() == ForeignPool.BONECP && seen.aspect().matches("isolation|read-only")),
    MIN_IDLE_IS_KEPT_READY(
            "`minIdle` connections are kept ready. For Tomcat JDBC, Druid and DBCP2 that can be a mere floor for eviction.",
            seen -> seen.aspect().equals("open at rest")
                    && seen.ours().toString().equals(seen.configuration().keys().get("minIdle"))),
    MAX_IDLE_AT_EVICTION_RUNS(
            "`maxIdle` is enforced at eviction runs. DBCP2 enforces it at a return, and Tomcat JDBC only without eviction runs.",
            seen -> seen.aspect().equals("open at rest")
                    && seen.configuration().keys().containsKey("maxIdle"));

    /** One effect that the two pools do not share. */
    record Seen(Configuration configuration, String aspect, Object former, Object ours) {
        ForeignPool pool() {
            return configuration.pool();
        }

        boolean is(String what, Object before, Object now) {
            return aspect.equals(what) && former.equals(before) && ours.equals(now);
        }
    }

    final String text;

    private final Predicate<Seen> test;

    Difference(String text, Predicate<Seen> test) {
        this.text = text;
        this.test = test;
    }

    boolean explains(Seen seen) {
        return test.test(seen);
    }
}
