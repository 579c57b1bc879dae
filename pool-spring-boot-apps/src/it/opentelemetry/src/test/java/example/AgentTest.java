package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import example.Exported.Span;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AgentTest {

    // Nothing but the starter, with the defaults of the pool and the agent.
    private static AgentRun plain;
    // With the API in sight Connector/J makes spans of its own. This pool also checks and beats by SQL, and often.
    private static AgentRun withApi;

    @BeforeAll
    static void startBoth() throws Exception {
        plain = new AgentRun("plain", List.of(), "-Didle=12s");
        withApi = new AgentRun(
                "with-api",
                Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                        .filter(jar -> new File(jar).getName().startsWith("opentelemetry-"))
                        .toList(),
                "-Didle=0s",
                "-Dotel.semconv-stability.opt-in=database",
                "-Dpool.heartbeat.period=500ms",
                "-Dpool.test-on-borrow=true",
                "-Dpool.validation-query=SELECT 42",
                "-Dpool.init-sql=SELECT 43");
    }

    @AfterAll
    static void endBoth() {
        Stream.of(plain, withApi).filter(run -> run != null).forEach(AgentRun::close);
    }

    static Stream<Named<AgentRun>> runs() {
        return Stream.of(Named.of("plain", plain), Named.of("with the API", withApi));
    }

    static Stream<Arguments> pools() {
        return runs().flatMap(run -> AgentRun.FLAVORS.stream().map(flavor -> Arguments.of(run, flavor)));
    }

    @Test
    void theStarterBringsNoOpenTelemetry() throws Exception {
        assertThat(Files.readString(Path.of(System.getProperty("build.directory"), "class-path")))
                .contains("pool-core")
                .doesNotContain("opentelemetry-");
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("pools")
    void eachStatementOfTheApplicationHasOneSpanUnderItsRequestAndThePoolsOwnHaveNone(AgentRun run, JdbcFlavor flavor)
            throws Exception {
        Exported exported = run.exported();
        List<String> expected = new ArrayList<>(List.of(
                // The idle time follows this one.
                "Requests.query SELECT",
                "Requests.untidy SET",
                "Requests.untidy CREATE",
                "Requests.untidy INSERT",
                "Requests.untidy INSERT"));
        if (flavor.isPostgres()) {
            expected.add("Requests.particular SET");
        }
        expected.addAll(List.of("Requests.particular SELECT", "Requests.query SELECT"));
        assertThat(statements(run, AgentRun.pool(flavor)))
                .map(span -> exported.nameOfParent(span) + " " + sql(span).split(" ")[0])
                .isEqualTo(expected);
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("pools")
    void aStatementsSpanSaysWhatItSaysOnHikari(AgentRun run, JdbcFlavor flavor) throws Exception {
        assertThat(inserts(run, AgentRun.pool(flavor))).hasSize(2).isEqualTo(inserts(run, AgentRun.control(flavor)));
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("runs")
    void onThePoolsThreadsOnlyAListenerIsTracedAndNotAsPartOfARequest(AgentRun run) throws Exception {
        assertThat(run.exported().spans())
                .filteredOn(span -> span.attributes().get("thread.name").startsWith("pulse-pool-"))
                .map(span -> span.name() + " under '" + span.parentId() + "'")
                .hasSize(AgentRun.FLAVORS.size())
                .containsOnly("Requests.heard under ''");
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("pools")
    void theConventionsMetricsAppear(AgentRun run, JdbcFlavor flavor) throws Exception {
        assertThat(run.exported().metrics(AgentRun.pool(flavor)))
                .contains(
                        entry("db.client.connection.count used {connection}", 2L),
                        entry("db.client.connection.count idle {connection}", 0L),
                        entry("db.client.connection.limit {connection}", 2L),
                        entry("db.client.connection.idle.min {connection}", 1L),
                        entry("db.client.connection.idle.max {connection}", 2L),
                        entry("db.client.connection.pending_requests {request}", 1L),
                        entry("db.client.connection.timeouts {timeout}", 1L),
                        entry("db.client.connection.wait_time s", 6L),
                        entry("db.client.connection.use_time s", 4L))
                .hasEntrySatisfying(
                        "db.client.connection.create_time s",
                        count -> assertThat(count).isGreaterThanOrEqualTo(2));
    }

    @ParameterizedTest(autoCloseArguments = false)
    @MethodSource("pools")
    void everyMetricThatHikariHasIsThereWithTheSameValue(AgentRun run, JdbcFlavor flavor) throws Exception {
        Map<String, Long> ours = run.exported().metrics(AgentRun.pool(flavor));
        Map<String, Long> hikaris = new HashMap<>(run.exported().metrics(AgentRun.control(flavor)));
        assertThat(ours).containsKeys(hikaris.keySet().toArray(String[]::new));
        // HikariCP leaves out its first connect, and counts a timeout as a wait.
        hikaris.keySet().removeIf(name -> name.contains("create_time"));
        hikaris.replaceAll((name, value) -> name.contains("wait_time") ? value - 1 : value);
        assertThat(hikaris).hasSize(8);
        assertThat(ours).containsAllEntriesOf(hikaris);
    }

    @Test
    void theFormerNamesGoOnceTheAgentIsToldToUseTheCurrentOnes() throws Exception {
        assertThat(withApi.exported().metrics("mysql").keySet())
                .isNotEmpty()
                .noneMatch(name -> name.startsWith("db.client.connections."));
    }

    /** The spans that the agent made for a pool's database, without those that Connector/J makes. */
    private static List<Span> statements(AgentRun run, String pool) throws Exception {
        return run.exported().spans().stream()
                .filter(span -> span.scope().equals("io.opentelemetry.jdbc"))
                .filter(span -> span.attribute("db.namespace", "db.name")
                        .split("\\|")[0]
                        .equals(run.databaseOf(pool).name()))
                .toList();
    }

    private static List<String> inserts(AgentRun run, String pool) throws Exception {
        TestDatabase database = run.databaseOf(pool);
        return statements(run, pool).stream()
                .filter(span -> sql(span).startsWith("INSERT"))
                .map(span -> span.name() + span.attributes())
                .map(text -> text.replace(database.name(), "DATABASE").replace(database.user(), "USER"))
                .toList();
    }

    private static String sql(Span span) {
        return span.attribute("db.query.text", "db.statement");
    }
}
