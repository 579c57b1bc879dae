CREATE TABLE IF NOT EXISTS products (
    sku         VARCHAR(32) PRIMARY KEY,
    name        VARCHAR(100) NOT NULL,
    price_cents INT NOT NULL,
    stock       INT NOT NULL
);

CREATE TABLE IF NOT EXISTS orders (
    id          BIGINT AUTO_INCREMENT PRIMARY KEY,
    sku         VARCHAR(32) NOT NULL,
    quantity    INT NOT NULL,
    total_cents BIGINT NOT NULL,
    FOREIGN KEY (sku) REFERENCES products (sku)
);
