package dev.pulsepool.manual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.pulsepool.manual.Page.Block;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Every fenced block of the manual is true of the product. They run in the order in which a reader meets them. */
@Execution(ExecutionMode.SAME_THREAD)
class SnippetsTest {

    @AutoClose
    private static final RunningSample SAMPLE = new RunningSample();

    @AutoClose
    private static final JavaSnippets JAVA = new JavaSnippets();

    @TempDir
    private Path directory;

    // A JSON block shows the answer to the curl line before it.
    private String lastAnswer = "";

    @TestFactory
    Stream<DynamicTest> everyBlockCompilesBindsOrRuns() {
        List<Block> blocks =
                Page.all().stream().flatMap(page -> page.blocks().stream()).toList();
        assertThat(blocks).isNotEmpty();
        return blocks.stream()
                .map(block -> dynamicTest(block.toString(), () -> {
                    try {
                        check(block.kind(), block.text());
                    } catch (Exception | AssertionError wrong) {
                        fail(block + ": " + wrong.getMessage(), wrong);
                    }
                }));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            java       | pool.retireEverything();                         | retireEverything
            yaml       | pool.colour: blue                                | colour
            yaml       | pool.max-size: -1                                | max-size
            yaml       | spring.datasource.hikari.colour: blue            | colour
            yaml       | management.endpoint.health.colour: blue          | colour
            properties | max-sise=3                                       | max-sise
            sql        | SELECT @@colour;                                 | colour
            json       | {"colour": "blue"}                               | colour
            json       | {"counts": {"idle": "five"}}                     | idle
            sh         | curl localhost:8080/colours                      | 404
            sh         | POOL_COLOUR=blue mvn verify                      | POOL_COLOUR
            sh         | mvn -pl pool-colour test                         | pool-colour
            sh         | mvn -Pcolour test                                | colour
            sh         | mvn -pl pool-core test -Dtest=ColourTest         | ColourTest
            sh         | mvn test -Dtestkit.colour=blue                   | testkit.colour
            sh         | pool-benchmarks/run colour                       | colour
            sh         | paint                                            | paint
            kotlin     | implementation("dev.pulsepool:pool-core:0.0.1")  | 0.0.1
            ruby       | puts 1                                           | ruby
            """)
    void aWrongBlockFails(String kind, String text, String cause) throws Exception {
        check("sh", "curl localhost:8080/actuator/pool/orders");

        assertThatThrownBy(() -> check(kind, text)).hasMessageContaining(cause);
    }

    private void check(String kind, String text) throws Exception {
        switch (kind) {
            case "java" -> JAVA.compile(text, directory);
            case "yaml" -> SettingsSnippets.bindYaml(text);
            case "properties" -> SettingsSnippets.bindProperties(text, directory);
            case "sql" -> SAMPLE.execute(text);
            case "sh" -> lastAnswer = ShellSnippets.run(text, SAMPLE);
            case "json" ->
                assertShape(
                        "$",
                        JsonMapper.shared().readTree(text),
                        JsonMapper.shared().readTree(lastAnswer));
            // The release's script builds applications with these two.
            case "xml" -> assertArtifact(Page.find("<(?:groupId|artifactId|version)>(.*?)<", text));
            case "kotlin" ->
                assertArtifact(List.of(
                        Page.find("implementation\\(\"(.*?)\"", text).get(0).split(":")));
            default -> fail("No check knows a block of the kind \"" + kind + "\"");
        }
    }

    private static void assertArtifact(List<String> coordinates) {
        assertThat(coordinates).hasSize(3).startsWith(Project.GROUP).endsWith(Project.VERSION);
        assertThat(Project.MODULES).contains(coordinates.get(1));
    }

    /** The manual may leave fields out, and its values are examples. */
    private static void assertShape(String path, JsonNode shown, JsonNode real) {
        assertThat(real.getNodeType()).as(path).isEqualTo(shown.getNodeType());
        if (shown.isArray()) {
            shown.forEach(element -> assertShape(path + "[]", element, real.path(0)));
        }
        shown.properties()
                .forEach(
                        field -> assertShape(path + "." + field.getKey(), field.getValue(), real.path(field.getKey())));
    }
}
