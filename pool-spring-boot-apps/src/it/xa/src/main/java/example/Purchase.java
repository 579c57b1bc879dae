package example;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

@Entity
@Table(name = "purchase")
public class Purchase {

    @Id
    private String item;

    protected Purchase() {}

    Purchase(String item) {
        this.item = item;
    }
}
