package dev.pulsepool.benchmarks.start;

import dev.pulsepool.benchmarks.pools.Contender;

/** The ways to give the application a pool of ten, each with only a URL and a login. */
enum Entrant {
    HIKARI("HikariCP", Contender.HIKARI, "spring.datasource", "HikariDataSource"),
    /** Takes over HikariCP's defaults, so the start does not wait for the database. */
    SPRINGS_KEYS("Pulse Pool on `spring.datasource.*`", Contender.PULSE, "spring.datasource", "PulseDataSource"),
    /** Opens its connections during the start, which a bad login fails. */
    OWN_KEYS("Pulse Pool on `pool.*`", Contender.PULSE, "pool", "PulseDataSource");

    final String label;
    final Contender pool;
    final String prefix;
    final String dataSourceClass;

    Entrant(String label, Contender pool, String prefix, String dataSourceClass) {
        this.label = label;
        this.pool = pool;
        this.prefix = prefix;
        this.dataSourceClass = dataSourceClass;
    }
}
