package dev.pulsepool.sample;

import org.springframework.test.context.TestPropertySource;

/** The service as it starts with no URL. The blank URLs keep a developer's POOL_URL out of the test. */
@TestPropertySource(properties = {"pool.url=", "spring.datasource.url="})
class EmbeddedShopTest extends ShopRoutes {}
