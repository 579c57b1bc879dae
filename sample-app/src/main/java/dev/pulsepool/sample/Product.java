package dev.pulsepool.sample;

/** Something for sale, and how many are left. */
record Product(String sku, String name, int priceCents, int stock) {}
