package dev.pulsepool.sample;

/** A placed order. */
record Order(long id, String sku, int quantity, long totalCents) {}
