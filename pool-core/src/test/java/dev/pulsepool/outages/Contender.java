package dev.pulsepool.outages;

import java.util.List;

/** The pool on each kind of settings, and its control. */
enum Contender {
    DEFAULTS,
    /** The pool on properties that were written for HikariCP. */
    TAKEN_OVER,
    HIKARI;

    static final List<Contender> ALL = List.of(values());

    /** For the promises that HikariCP does not keep. */
    static final List<Contender> OURS = List.of(DEFAULTS, TAKEN_OVER);
}
