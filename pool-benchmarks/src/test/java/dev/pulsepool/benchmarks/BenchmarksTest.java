package dev.pulsepool.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.JdbcFlavor;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checks that each suite runs and reports every row. Figures and verdicts are left to real runs. */
class BenchmarksTest {
    private static final List<String> POOLS =
            List.of("Pulse Pool", "HikariCP", "Agroal", "Druid", "Tomcat JDBC", "DBCP2");
    private static final String FIGURE = " [\\d,.]+[x%]? \\|";

    private record Run(int exitCode, String out, String err) {}

    @Test
    void costReportsEveryPoolAndTheFloorAndDrawsThem(@TempDir Path directory) throws Exception {
        Path svg = directory.resolve("cost.svg");

        String report = smoke("cost", "--svg", svg.toString());

        assertFigures(report, POOLS, 4);
        assertFigures(report, List.of("Floor"), 4);
        assertFigures(report, List.of("Pulse Pool", "HikariCP"), 5);
        assertThat(report).containsPattern("dialect=mysql \\| [\\d,.]+x").contains("| Allocation", "| Borrow with 990");
        String drawn = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(svg.toFile())
                .getDocumentElement()
                .getTextContent();
        assertThat(drawn).contains(POOLS);
    }

    @Test
    void sqlComparesStatisticsAndTheGuardWithDruid() {
        String report = smoke("sql");

        assertThat(report).contains("| prepared | Pulse Pool |", "| text | Druid |");
        assertThat(report.lines())
                .filteredOn(line -> line.matches(".*(holds|MISSED).*"))
                .hasSize(4);
    }

    @Test
    @Tag("connector-j")
    void faultsReportsThirteenFaultsForEveryPool() {
        String report = smokeOnServer("faults");

        assertThat(report).contains(POOLS);
        assertThat(report.lines())
                .filteredOn(line -> line.matches("(\\|[^|]+){2}(\\| (holds|MISSED): [^|]+){6}\\|"))
                .hasSize(13);
    }

    @Test
    @Tag("connector-j")
    void tripsReportsEveryPoolAndTheHandTunedOneAndPostgres() {
        String report = smokeOnServer("trips");

        String[] tables = report.split("Server: PostgreSQL \\d");
        assertThat(tables).hasSize(2);
        assertFigures(tables[0], POOLS, 10);
        assertFigures(tables[0], List.of("HikariCP, hand-tuned"), 10);
        assertFigures(tables[1], List.of("Pulse Pool", "HikariCP", "HikariCP, hand-tuned"), 10);
    }

    @Test
    void waitingReportsEveryPoolAndSaysWhenItSkipsVirtualThreads() {
        String report = smoke("waiting");

        assertFigures(report, POOLS, 5);
        assertThat(report)
                .contains(Runtime.version().feature() < 21 ? "virtual threads: skipped" : "| 10,000 virtual threads |");
    }

    @Test
    @Tag("connector-j")
    void idleReportsEveryPool() {
        String report = smokeOnServer("idle");

        assertFigures(report, POOLS, 2);
        assertThat(report).as("its threads are found").containsPattern("Pulse Pool \\| [1-9]");
    }

    @Test
    @Tag("connector-j")
    void httpReportsTheSampleAppOnBothPools() {
        assertFigures(smokeOnServer("http"), List.of("Pulse Pool", "HikariCP"), 3);
    }

    @Test
    @Tag("long")
    void holdReportsEveryWayOfHoldingAConnection() {
        assertFigures(smokeOnServer("hold"), List.of("Pulse Pool, hold=transaction", "HikariCP"), 4);
    }

    @Test
    @Tag("long")
    void replicasReportsEveryFigureForBothWaysOfRouting() {
        String report = smoke("replicas", "--flavors", "postgresql");

        assertThat(report).contains("| PostgreSQL | Pulse Pool | Spring over HikariCP |");
        assertThat(report.lines())
                .filteredOn(line -> line.matches("\\|[^|]+(\\| [-\\d][^|]+){2}\\|[^|]+\\| (holds|MISSED|-) \\|"))
                .hasSize(13);
    }

    @Test
    @Tag("long")
    void aGlobalTransactionTakesNoMoreTripsThanOnAgroal() {
        String report = smokeOnServer("xa");

        // No protocol does with less than a write and a commit for each branch, and a prepare if there are two.
        Map.of("Two databases", 6.0, "One database", 2.0).forEach((workload, least) -> {
            Matcher row = Pattern.compile("\\| " + workload + " \\| ([\\d.]+) \\| ([\\d.]+) \\|")
                    .matcher(report);
            assertThat(row.find()).as(report).isTrue();
            assertThat(Double.parseDouble(row.group(1))).as(report).isBetween(least, Double.parseDouble(row.group(2)));
        });
    }

    @Test
    @Tag("long")
    void startReportsBothWaysToConfigureThePoolBesideHikari() {
        String report = smokeOnServer("start");

        List<String> ours =
                List.of(Pattern.quote("Pulse Pool on `pool.*`"), Pattern.quote("Pulse Pool on `spring.datasource.*`"));
        assertFigures(report, List.of("HikariCP"), 6);
        assertFigures(report, ours, 6);
        assertThat(report.lines())
                .filteredOn(line -> line.matches(".*(holds|MISSED).*"))
                .hasSize(2);
    }

    @Test
    @Tag("long")
    void scaleReportsManyPoolsALargeOneAndReplicasWithNoStaleRead() {
        String report = smokeOnServer("scale");

        assertFigures(report, List.of("Open all, ms", "Threads", "One request on each, ms", "Close all, ms"), 4);
        assertFigures(report, List.of("Fill, ms", "All cut: first answer, ms", "Trips for a read"), 2);
        assertThat(report).contains("each after a write | 0 | 0 |");
    }

    @Test
    @Tag("long")
    void aSuiteTakesMySqlUnlessItSaysThatThereIsNone() {
        String report = smoke("idle", "--pools", "pulse");

        assertThat(report)
                .containsPattern("Server: Oracle MySQL \\d|MySQL cannot be had here.*\\s+Server: MariaDB \\d");
    }

    @Test
    void filtersLeaveOutOtherPoolsAndWorkloads() {
        String report = smoke("waiting", "--pools", "pulse,druid", "--only", "platform");

        assertFigures(report, List.of("Pulse Pool", "Druid"), 5);
        assertThat(report).doesNotContain("Agroal", "virtual");
    }

    @Test
    void unknownWorkloadIsRefusedWithTheKnownOnes() {
        Run run = run("faults", "--only", "flood");

        assertThat(run.exitCode()).isEqualTo(2);
        assertThat(run.err()).contains("flood", "silent_drop");
    }

    private static void assertFigures(String report, List<String> rows, int figures) {
        rows.forEach(row -> assertThat(report).containsPattern("\\| " + row + " \\|(" + FIGURE + "){" + figures + "}"));
    }

    private static String smokeOnServer(String suite) {
        // Skips the test if the server cannot be had, which a suite could only report as a failure.
        JdbcFlavor.connectorJ().server();
        boolean mySql = JdbcFlavor.connectorJ() == JdbcFlavor.MYSQL;
        String report = smoke(suite, "--server", mySql ? "mysql" : "mariadb");
        assertThat(report).contains(mySql ? "Server: Oracle MySQL " : "Server: MariaDB ");
        return report;
    }

    private static String smoke(String... arguments) {
        Run run = run(Stream.concat(Stream.of(arguments), Stream.of("--smoke")).toArray(String[]::new));
        assertThat(run.exitCode()).as(run.err()).isZero();
        return run.out();
    }

    private static Run run(String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int exitCode = Benchmarks.commandLine()
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(arguments);
        return new Run(exitCode, out.toString(), err.toString());
    }
}
