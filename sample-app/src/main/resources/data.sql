INSERT IGNORE INTO products (sku, name, price_cents, stock) VALUES
    ('kettle', 'Gooseneck kettle', 4900, 100),
    ('grinder', 'Hand grinder', 8900, 20),
    ('filters', 'Paper filters', 600, 1000);
