package example;

import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class Checkout {

    private final Purchases purchases;

    Checkout(Purchases purchases) {
        this.purchases = purchases;
    }

    @PostMapping("/purchases/{item}")
    long buy(@PathVariable String item) {
        purchases.save(new Purchase(item));
        return purchases.countByItem(item);
    }
}
