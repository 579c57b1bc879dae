package example;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

@Entity
@Table(name = "entry")
public class Entry {

    @Id
    private String item;

    protected Entry() {}

    Entry(String item) {
        this.item = item;
    }
}
