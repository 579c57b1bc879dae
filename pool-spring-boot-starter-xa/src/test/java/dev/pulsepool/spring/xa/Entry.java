package dev.pulsepool.spring.xa;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

@Entity
class Entry {

    @Id
    int id;

    Entry() {}

    Entry(int id) {
        this.id = id;
    }
}
