package dev.pulsepool.settings.foreign;

import java.util.List;

/** Opens the pools' tables to tests in other packages. */
public final class ForeignKeys {
    private ForeignKeys() {}

    /** Every key that the pool's table has. One that ends in {@code .*} stands for those below it. */
    public static List<String> of(ForeignPool pool) {
        return pool.table().rows().stream().flatMap(row -> row.names().stream()).toList();
    }
}
