package dev.pulsepool.ordinary;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Inheritance;
import jakarta.persistence.InheritanceType;
import jakarta.persistence.Lob;
import jakarta.persistence.Version;
import java.sql.Blob;
import java.sql.Clob;

/** What Hibernate stores. */
final class Entities {
    private Entities() {}

    @Entity(name = "note")
    static class Note {
        @Id
        @GeneratedValue(strategy = GenerationType.IDENTITY)
        Integer id;

        @Version
        int version;

        String text;

        Note() {}

        Note(String text) {
            this.text = text;
        }
    }

    /** MySQL has no sequences, so Hibernate draws these keys from a table, over a second connection. */
    @Entity(name = "animal")
    @Inheritance(strategy = InheritanceType.JOINED)
    static class Animal {
        @Id
        @GeneratedValue(strategy = GenerationType.SEQUENCE)
        Integer id;

        int age;
    }

    @Entity(name = "dog")
    static class Dog extends Animal {
        int tricks;
    }

    @Entity(name = "document")
    static class Document {
        @Id
        int id;

        @Lob
        @Column(length = 1_000_000)
        Blob picture;

        @Lob
        @Column(length = 1_000_000)
        Clob story;

        @Lob
        @Column(length = 1_000_000)
        String summary;
    }
}
