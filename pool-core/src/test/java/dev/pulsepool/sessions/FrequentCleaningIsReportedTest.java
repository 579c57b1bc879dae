package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/** A finding appears once resets or replacements pass a tenth of at least a hundred borrows. */
@ParameterizedClass
@EachFlavor
class FrequentCleaningIsReportedTest {

    private static final String CALL = "CALL take_note(4711, 'private')";

    private final JdbcFlavor flavor;
    private Stage stage;

    FrequentCleaningIsReportedTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @BeforeEach
    void createProcedure() throws SQLException {
        stage = Stage.direct(flavor);
        String body = stage.postgres ? "LANGUAGE sql AS 'SELECT 1'" : "BEGIN END";
        execute(stage.observer, "CREATE PROCEDURE take_note(n INT, words TEXT) " + body);
    }

    @AfterEach
    void dropDatabase() throws SQLException {
        if (stage != null) {
            stage.close();
        }
    }

    /** The findings that are new after so many borrows, of which the last in each period runs the statement. */
    private static List<String> findingsAfter(PulseDataSource pool, int borrows, int period, String sql)
            throws SQLException {
        query(pool, "SELECT 1");
        List<String> before = pool.findings();
        for (int i = 1; i <= borrows; i++) {
            execute(pool, i % period == 0 ? sql : "SELECT 1");
        }
        // The pool's one connection is lent only once its cleaning is over.
        query(pool, "SELECT 1");
        List<String> findings = new ArrayList<>(pool.findings());
        findings.removeAll(before);
        return findings;
    }

    private static void assertNamesTheCall(List<String> findings) {
        assertThat(findings)
                .singleElement()
                .asString()
                .containsIgnoringCase("CALL take_note")
                .contains("session.trust-calls")
                .doesNotContain("4711", "private");
    }

    @Test
    void findingNamesTheCallWithoutItsLiteralsAndTheSettingThatHelps() throws Exception {
        try (PulseDataSource pool = stage.poolOfOne().build()) {
            assertNamesTheCall(findingsAfter(pool, 120, 8, CALL));
        }
    }

    @Test
    void replacementsCountLikeResets() throws Exception {
        // This cannot run twice on one session, so only a new connection is as good as new.
        try (PulseDataSource pool = stage.poolOfOne()
                .initSql("CREATE TEMPORARY TABLE scratch (v INT)")
                .build()) {
            assertNamesTheCall(findingsAfter(pool, 120, 8, CALL));
        }
    }

    @Test
    void findingNamesTheFrequentStatementAndNotARareOne() throws Exception {
        try (PulseDataSource pool = stage.poolOfOne().build()) {
            execute(pool, CALL);
            assertThat(findingsAfter(pool, 120, 8, "CREATE TEMPORARY TABLE scratch AS SELECT 4711 AS v"))
                    .singleElement()
                    .asString()
                    .containsIgnoringCase("CREATE TEMPORARY TABLE scratch")
                    .contains("session.reset")
                    .doesNotContain("4711", "take_note", "session.trust-calls");
        }
    }

    @Test
    void noFindingBelowATenth() throws Exception {
        try (PulseDataSource pool = stage.poolOfOne().build()) {
            assertThat(findingsAfter(pool, 240, 12, CALL)).isEmpty();
        }
    }

    @Test
    void noFindingForAFewResetsAtTheStart() throws Exception {
        try (PulseDataSource pool = stage.poolOfOne().build()) {
            assertThat(findingsAfter(pool, 10, 1, CALL)).isEmpty();
        }
    }

    @Test
    void noFindingOnceCallsAreTrusted() throws Exception {
        Properties trusting = new Properties();
        trusting.setProperty("pool.session.trust-calls", "true");
        try (PulseDataSource pool = stage.poolOfOne().properties(trusting).build()) {
            findingsAfter(pool, 120, 1, CALL);
            assertThat(pool.findings()).noneMatch(finding -> finding.contains("trust-calls"));
        }
    }
}
