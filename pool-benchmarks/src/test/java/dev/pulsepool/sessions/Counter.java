package dev.pulsepool.sessions;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** The one entity of the JPA tests. */
@Entity(name = "counter")
class Counter {
    @Id
    int id;

    int hits;

    Counter() {}

    Counter(int id) {
        this.id = id;
    }
}
