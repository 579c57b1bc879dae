package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

/** How many round trips a borrow may cost beyond HikariCP's. No limit allows a login for each borrow. */
enum Limit {
    SAME("HikariCP + 0", 0),
    ONE_MORE("HikariCP + 1", 1),
    TWO_MORE("HikariCP + 2", 2),
    NO_LOGIN("No login", Double.POSITIVE_INFINITY);

    private final String label;
    private final double extraTrips;

    Limit(String label, double extraTrips) {
        this.label = label;
        this.extraTrips = extraTrips;
    }

    void check(String borrow, Cost hikari, Cost pulse) {
        String figures = "%s: HikariCP %s, this pool %s, at most %s".formatted(borrow, hikari, pulse, label);
        assertThat(pulse.logins()).as("logins of %s", figures).isLessThanOrEqualTo(0);
        assertThat(pulse.trips()).as("trips of %s", figures).isLessThanOrEqualTo(hikari.trips() + extraTrips);
    }

    @Override
    public String toString() {
        return label;
    }
}
