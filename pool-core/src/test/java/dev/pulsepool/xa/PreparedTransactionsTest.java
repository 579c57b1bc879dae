package dev.pulsepool.xa;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static dev.pulsepool.xa.Bank.insert;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.xa.Manager.Transaction;
import java.sql.Connection;
import java.sql.SQLException;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.jdbc.PgConnection;
import org.postgresql.xa.PGXAConnection;

/** What is particular to two-phase commit on PostgreSQL. */
@Tag("long")
class PreparedTransactionsTest {
    private Bank bank;

    @BeforeEach
    void open() throws SQLException {
        bank = new Bank(JdbcFlavor.POSTGRESQL);
    }

    @AfterEach
    void close() {
        bank.close();
    }

    /** A role that may write entries, and that the pool's login may take. */
    private String role(String suffix) throws SQLException {
        String role = bank.database.user() + suffix;
        bank.database.server().execute("CREATE ROLE " + role + " ROLE " + bank.database.user());
        try (Connection owner = bank.database.connect(bank.flavor)) {
            execute(owner, "GRANT ALL ON entry TO " + role);
        }
        return role;
    }

    @ParameterizedTest
    @CsvSource({
        "SET LOCAL, proxy=false",
        "SET, proxy=false",
        "SET LOCAL, proxy=true",
        "SET LOCAL, xa.data-source-class-name=org.postgresql.xa.PGXADataSource"
    })
    void aBranchThatTookARoleIsFinishedOnItsConnectionAndByRecovery(String set, String setting) throws Exception {
        String takeRole = set + " ROLE " + role("_tenant");
        PulseDataSource pool = bank.pool(setting, "max-size=1");
        for (boolean commit : new boolean[] {false, true}) {
            Transaction transaction = bank.manager.begin();
            execute(pool, takeRole, insert(1));
            transaction.prepare();
            if (commit) {
                transaction.commit();
            } else {
                transaction.rollback();
            }
            assertThat(query(pool, "SELECT current_user")).isEqualTo(bank.database.user());
        }
        assertThat(bank.committed()).isEqualTo(1);
        assertThat(bank.manager.lost).hasValue(0);

        Xid lost = prepareAndLose(pool, takeRole, insert(2));
        bank.recoveryOf(pool).commit(lost, false);
        assertThat(bank.committed()).isEqualTo(2);
        assertThat(query(pool, "SELECT current_user")).isEqualTo(bank.database.user());
    }

    @Test
    void recoverySeesTheBranchOfAnyRoleAndGoesBackToItsOwn() throws Exception {
        String app = role("_app");
        PulseDataSource pool = bank.pool("init-sql=SET ROLE " + app, "max-size=1");
        Xid lost = prepareAndLose(pool, "SET LOCAL ROLE " + role("_tenant"), insert(1));
        assertThat(bank.isPrepared(pool, lost)).isTrue();

        bank.recoveryOf(pool).commit(lost, false);
        assertThat(bank.committed()).isEqualTo(1);
        assertThat(query(pool, "SELECT current_user")).isEqualTo(app);
    }

    @Test
    void aBranchOfAnEarlierLoginIsNotTakenForGone() throws Exception {
        Xid lost = prepareAndLose(bank.pool(), insert(1));
        String next = bank.database.user() + "_next";
        bank.database.server().execute("CREATE ROLE " + next + " LOGIN PASSWORD 'next'");
        PulseDataSource pool = bank.pool("username=" + next, "password=next");
        assertThat(bank.isPrepared(pool, lost)).isTrue();
        assertThatThrownBy(() -> bank.recoveryOf(pool).commit(lost, false))
                .isInstanceOfSatisfying(
                        XAException.class, e -> assertThat(e.errorCode).isEqualTo(XAException.XAER_RMFAIL));

        bank.database.server().execute("GRANT " + bank.database.user() + " TO " + next);
        bank.recoveryOf(pool).commit(lost, false);
        assertThat(bank.committed()).isEqualTo(1);
    }

    @Test
    void behindAProxyADeferredTriggerStillRunsInTheBorrowersRole() throws Exception {
        String tenant = role("_tenant");
        PulseDataSource pool = bank.pool("proxy=true");
        execute(
                pool,
                "CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'I am %', current_user; END$$",
                "CREATE CONSTRAINT TRIGGER late AFTER INSERT ON entry INITIALLY DEFERRED"
                        + " FOR EACH ROW EXECUTE FUNCTION tell()");
        Transaction transaction = bank.manager.begin();
        execute(pool, "SET LOCAL ROLE " + tenant, insert(1));
        assertThatThrownBy(transaction::prepare).hasMessageContaining("I am " + tenant);
        transaction.rollback();
        assertThat(bank.committed()).isZero();
    }

    @Test
    void theDriversReadOnlyFlagDoesNotPassAWriteForARead() throws Exception {
        try (Connection connection = bank.pool().getConnection()) {
            connection.unwrap(PgConnection.class).setReadOnly(true);
            Transaction transaction = bank.manager.begin();
            execute(connection, "SET TRANSACTION READ WRITE", insert(1));
            Xid id = transaction.onlyId();
            assertThat(transaction.branches.get(id).prepare(id)).isEqualTo(XAResource.XA_OK);
            transaction.branches.get(id).commit(id, false);
            transaction.rollback();
        }
        assertThat(bank.committed()).isEqualTo(1);
    }

    @Test
    void aBranchHasTheNameThatTheDriverGivesItAndOtherNamesAreLeftOut() throws Exception {
        PulseDataSource pool = bank.pool();
        Xid lost = prepareAndLose(pool, insert(1));
        try (Connection plain = bank.database.connect(bank.flavor)) {
            String[] names = {"by hand", "7_it''s_YQ==", "x_YQ==_YQ==", "07_YQ==_YQ=="};
            for (String name : names) {
                execute(plain, "BEGIN", "PREPARE TRANSACTION '" + name + "'");
            }
            Xid[] found = bank.recoveryOf(pool).recover(XAResource.TMSTARTRSCAN);
            for (String name : names) {
                execute(plain, "ROLLBACK PREPARED '" + name + "'");
            }
            assertThat(found).hasSize(1);
            assertThat(found[0].getBranchQualifier()).isEqualTo(lost.getBranchQualifier());
            new PGXAConnection(plain.unwrap(PgConnection.class)).commit(found[0], false);
        }
        assertThat(bank.committed()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "autosave=always&cleanupSavepoints=true",
                "autosave=conservative&prepareThreshold=-1",
                "preferQueryMode=simple&stringtype=unspecified",
                "preferQueryMode=extendedCacheEverything&prepareThreshold=1&defaultRowFetchSize=1",
                "readOnly=true&readOnlyMode=always"
            })
    void everyOutcomeHoldsUnderTheDriversOptions(String options) throws Exception {
        String takeRole = "SET LOCAL ROLE " + role("_tenant");
        int rows = 0;
        for (boolean proxy : new boolean[] {false, true}) {
            PulseDataSource pool =
                    bank.pool("url=" + bank.database.url(bank.flavor) + "&" + options, "proxy=" + proxy, "max-size=1");
            execute(pool, "CREATE TABLE IF NOT EXISTS receipt (n INT UNIQUE DEFERRABLE INITIALLY DEFERRED)");
            for (boolean twoPhases : new boolean[] {false, true}) {
                Transaction refused = bank.manager.begin();
                execute(pool, insert(0), "INSERT INTO receipt VALUES (1), (1)");
                assertThatThrownBy(twoPhases ? refused::prepare : refused::commit)
                        .isInstanceOfSatisfying(
                                XAException.class, e -> assertThat(e.errorCode).isEqualTo(XAException.XA_RBROLLBACK));
                refused.rollback();

                Transaction undone = bank.manager.begin();
                execute(pool, takeRole, insert(0));
                if (twoPhases) {
                    undone.prepare();
                }
                undone.rollback();

                Transaction done = bank.manager.begin();
                execute(pool, takeRole, insert(++rows));
                if (twoPhases) {
                    done.prepare();
                }
                done.commit();
                assertThat(bank.committed()).isEqualTo(rows);
            }
            execute(pool, "SET search_path = pg_catalog", proxy ? "RESET search_path" : "LISTEN news");
            execute(pool, insert(++rows));
            assertThat(bank.committed()).isEqualTo(rows);
            assertThat(pool.statistics().closed(CloseReason.DIRTY)).isZero();
        }
        assertThat(bank.manager.lost).hasValue(0);
    }

    /** Leaves a prepared branch that no connection has. */
    private Xid prepareAndLose(PulseDataSource pool, String... statements) throws Exception {
        Transaction transaction = bank.manager.begin();
        execute(pool, statements);
        transaction.prepare();
        transaction.complete();
        return transaction.onlyId();
    }
}
