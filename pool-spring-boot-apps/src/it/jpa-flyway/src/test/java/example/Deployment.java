package example;

import dev.pulsepool.testkit.JdbcFlavor;

/** The server that this run deploys the shop on, with that server's own driver. */
final class Deployment {

    static final JdbcFlavor FLAVOR =
            JdbcFlavor.connectorJ() == JdbcFlavor.MYSQL ? JdbcFlavor.MYSQL : JdbcFlavor.MARIADB;

    private Deployment() {}
}
