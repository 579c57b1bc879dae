package example;

import dev.pulsepool.testkit.JdbcFlavor;
import org.junit.jupiter.api.BeforeAll;

/** Both databases are on one server, which therefore holds two branches of each transaction. */
class MariaDbTest extends ShopContract {

    @BeforeAll
    void deploy() {
        start(site(), site());
    }

    private static Site site() {
        return new Site(JdbcFlavor.MARIADB, JdbcFlavor.MARIADB.server().createDatabase());
    }
}
