package dev.pulsepool.sample;

import jakarta.validation.Valid;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.Positive;
import java.net.URI;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** The shop over HTTP. */
@RestController
class ShopController {

    private final Shop shop;

    ShopController(Shop shop) {
        this.shop = shop;
    }

    @GetMapping("/products")
    List<Product> products() {
        return shop.products();
    }

    @GetMapping("/orders/{id}")
    Order order(@PathVariable long id) {
        return shop.order(id)
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "No order has the id " + id));
    }

    @PostMapping("/orders")
    ResponseEntity<Order> place(@Valid @RequestBody NewOrder request) {
        Order order = shop.place(request.sku(), request.quantity());
        return ResponseEntity.created(URI.create("/orders/" + order.id())).body(order);
    }

    /** Call it more than {@code pool.max-size} times at once to see borrowers wait. */
    @GetMapping("/reports/slow")
    Shop.Sales slowReport(@RequestParam(defaultValue = "2") @Min(0) @Max(30) int seconds) {
        return shop.slowReport(seconds);
    }

    record NewOrder(@NotBlank String sku, @Positive int quantity) {}
}
