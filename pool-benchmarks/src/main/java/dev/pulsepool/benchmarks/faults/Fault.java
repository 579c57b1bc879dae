package dev.pulsepool.benchmarks.faults;

/** The faults, their targets, and which of them may share the machine. */
enum Fault {
    KILLED_WHILE_IDLE("Killed while idle", "0 errors", Round.ALONE, IdleFaults::killed),
    IDLE_LIMIT("Idle limit", "0 errors", Round.BUSY, IdleFaults::idleLimit),
    RESTART("Restart", "served within 500 ms; at most 70 dials", Round.ALONE, OutageFaults::restart),
    SILENT_DROP("Silent drop", "0 errors, under 2 s in all", Round.QUIET, IdleFaults::silentDrop),
    DEADLINE("Deadline", "4 errors within the timeout plus 100 ms", Round.QUIET, OutageFaults::deadline),
    HUNG_HANDSHAKE("Hung handshake", "served within 1.5 s", Round.ALONE, OutageFaults::hungHandshake),
    STUCK_QUERY("Stuck query", "freed within 30 s", Round.NAMESPACE, StuckQuery::play),
    DEMOTION("Demotion", "at most 1 failed write per thread", Round.BUSY, ServerFaults::demotion),
    LONG_OUTAGE("Long outage", "an error within 50 ms", Round.QUIET, OutageFaults::longOutage),
    LOGINS_REFUSED("Logins refused", "0 errors; a 35 s query finishes", Round.BUSY, ServerFaults::loginsRefused),
    STATE_LEAKS("State leaks", "0 of 12", Round.BUSY, StateLeaks::count),
    SURGE("Surge", "all served within 750 ms", Round.ALONE, Bursts::surge),
    BLIP("Blip", "within 120 ms; at most 3 opened", Round.ALONE, Bursts::blip);

    /** The trials of one round run at the same time, except in ALONE. */
    enum Round {
        /** Long, and judged by counts or in seconds. */
        BUSY,
        /** Long and timed, but without load. */
        QUIET,
        /** Timed under load, so one pool at a time. */
        ALONE,
        /** With dropped packets, so in a JVM of its own. */
        NAMESPACE
    }

    /** Opens a pool on the rig, calls {@link Rig#ready()}, and brings the fault about. */
    interface Scenario {
        Outcome play(Rig rig) throws Exception;
    }

    final String title;
    final String target;
    final Round round;

    @SuppressWarnings("ImmutableEnumChecker") // Scenarios are static methods.
    private final Scenario scenario;

    Fault(String title, String target, Round round, Scenario scenario) {
        this.title = title;
        this.target = target;
        this.round = round;
        this.scenario = scenario;
    }

    Outcome playOn(Rig rig) throws Exception {
        try {
            return scenario.play(rig);
        } finally {
            rig.dismantle();
        }
    }
}
