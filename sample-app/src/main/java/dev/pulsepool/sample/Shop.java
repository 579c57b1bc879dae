package dev.pulsepool.sample;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.support.GeneratedKeyHolder;
import org.springframework.jdbc.support.KeyHolder;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.server.ResponseStatusException;

/** The shop's queries and transactions. */
@Service
class Shop {

    private final JdbcClient jdbc;

    Shop(JdbcClient jdbc) {
        this.jdbc = jdbc;
    }

    @Transactional(readOnly = true)
    List<Product> products() {
        return jdbc.sql("SELECT sku, name, price_cents, stock FROM products ORDER BY sku")
                .query((row, n) -> new Product(row.getString(1), row.getString(2), row.getInt(3), row.getInt(4)))
                .list();
    }

    @Transactional(readOnly = true)
    Optional<Order> order(long id) {
        return jdbc.sql("SELECT id, sku, quantity, total_cents FROM orders WHERE id = ?")
                .param(id)
                .query(Order.class)
                .optional();
    }

    /** Records the order and takes its stock, both or neither. */
    @Transactional
    Order place(String sku, int quantity) {
        long priceCents = jdbc.sql("SELECT price_cents FROM products WHERE sku = ? FOR UPDATE")
                .param(sku)
                .query(Long.class)
                .optional()
                .orElseThrow(() -> new ResponseStatusException(HttpStatus.NOT_FOUND, "No product has the sku " + sku));
        long totalCents = priceCents * quantity;
        KeyHolder id = new GeneratedKeyHolder();
        jdbc.sql("INSERT INTO orders (sku, quantity, total_cents) VALUES (?, ?, ?)")
                .params(sku, quantity, totalCents)
                .update(id);
        int taken = jdbc.sql("UPDATE products SET stock = stock - ? WHERE sku = ? AND stock >= ?")
                .params(quantity, sku, quantity)
                .update();
        if (taken == 0) {
            throw new ResponseStatusException(
                    HttpStatus.CONFLICT, "Fewer than " + quantity + " of " + sku + " are left");
        }
        return new Order(Objects.requireNonNull(id.getKey()).longValue(), sku, quantity, totalCents);
    }

    /** Holds a connection for this long, as a heavy report would. */
    @Transactional(readOnly = true)
    Sales slowReport(int seconds) {
        jdbc.sql("SELECT SLEEP(?)").param(seconds).query().singleValue();
        return jdbc.sql("SELECT COUNT(*) AS orders, COALESCE(SUM(total_cents), 0) AS total_cents FROM orders")
                .query(Sales.class)
                .single();
    }

    record Sales(long orders, long totalCents) {}
}
