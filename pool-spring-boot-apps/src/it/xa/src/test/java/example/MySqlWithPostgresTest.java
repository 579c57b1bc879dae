package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import dev.pulsepool.testkit.TestServer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.transaction.UnexpectedRollbackException;

class MySqlWithPostgresTest extends ShopContract {

    @AutoClose
    private TestServer postgres;

    @BeforeAll
    void deploy() {
        TestDatabase mysql = JdbcFlavor.MYSQL.server().createDatabase();
        mysql.server().execute("GRANT XA_RECOVER_ADMIN ON *.* TO " + mysql.user() + "@'%'");
        postgres = JdbcFlavor.POSTGRESQL.launchServer("max_prepared_transactions=10");
        start(new Site(JdbcFlavor.MYSQL, mysql), new Site(JdbcFlavor.POSTGRESQL, postgres.createDatabase()));
    }

    /** Two local commits, one after the other, would leave the purchase behind. */
    @Test
    void aRefusalAtThePrepareUndoesTheBranchThatWasPrepared() {
        ledger.execute("CREATE TABLE receipt (number INT UNIQUE DEFERRABLE INITIALLY DEFERRED)");
        long before = ordersServerCount("Com_xa_prepare");

        assertThatThrownBy(() -> checkout("jdbc")
                        .buy("tea", () -> through("ledger").update("INSERT INTO receipt VALUES (1), (1)")))
                .isInstanceOf(UnexpectedRollbackException.class);

        assertThat(ordersServerCount("Com_xa_prepare")).isEqualTo(before + 1);
        assertBothHold();
    }
}
