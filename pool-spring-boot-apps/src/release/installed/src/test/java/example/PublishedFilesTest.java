package example;

import static org.assertj.core.api.Assertions.assertThat;

import com.jayway.jsonpath.DocumentContext;
import java.io.IOException;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** What the README's command installs beside each jar. */
class PublishedFilesTest {

    private static final Published CORE = new Published("pool-core");
    private static final Published PARSER = new Published("pool-sql-parser");
    private static final Published AUTOCONFIGURE = new Published("pool-spring-boot-autoconfigure");
    private static final Published STARTER = new Published("pool-spring-boot-starter");
    private static final Published XA = new Published("pool-spring-boot-starter-xa");
    static final List<Published> MODULES = List.of(CORE, PARSER, AUTOCONFIGURE, STARTER, XA);

    @ParameterizedTest
    @FieldSource("MODULES")
    void everyClassOfThisProjectHasItsSource(Published module) throws IOException {
        List<String> wanted = module.entries(".jar").stream()
                .filter(entry -> entry.endsWith(".class") && !entry.contains("$"))
                .filter(entry -> !entry.startsWith("dev/pulsepool/parser/jsqlparser/"))
                .map(entry -> entry.replace(".class", ".java"))
                .toList();

        assertThat(module.entries("-sources.jar")).containsAll(wanted);
    }

    @ParameterizedTest
    @FieldSource("MODULES")
    void codeComesWithTheLicence(Published module) throws IOException {
        String licence = Files.readString(Published.CLONE.resolve("LICENSE"));

        assertThat(module.read(".jar", "META-INF/LICENSE")).isEqualTo(licence);
        assertThat(module.read("-sources.jar", "META-INF/LICENSE")).isEqualTo(licence);
    }

    @Test
    void javadocShowsThePublicApiOnly() throws IOException {
        assertThat(documentedTypes(CORE))
                .contains("dev.pulsepool.PulseDataSource")
                .allMatch(type -> type.matches("dev\\.pulsepool\\.[A-Z].*"));
        assertThat(documentedTypes(AUTOCONFIGURE))
                .contains("dev.pulsepool.spring.PoolCustomizer")
                .allMatch(type -> type.matches("dev\\.pulsepool\\.spring\\.(PoolCustomizer|\\w+AutoConfiguration)"));
        assertThat(documentedTypes(XA))
                .containsExactlyInAnyOrder(
                        "dev.pulsepool.spring.xa.PulsePoolXaAutoConfiguration",
                        "dev.pulsepool.spring.xa.XaRecoveryResources");
        for (Published module : List.of(PARSER, STARTER)) {
            assertThat(module.entries("-javadoc.jar"))
                    .filteredOn(entry -> entry.endsWith(".html"))
                    .containsExactly("index.html");
        }
    }

    @Test
    void javadocShowsTheGeneratedSettings() throws IOException {
        assertThat(CORE.read("-javadoc.jar", "dev.pulsepool/dev/pulsepool/PulseDataSource.Builder.html"))
                .contains("id=\"maxSize(int)\"");
    }

    @ParameterizedTest
    @FieldSource("MODULES")
    void theBillHasWhatThePomDeclaresAndNothingOfTheTests(Published module) throws IOException {
        DocumentContext bill = module.billOfMaterials();
        List<String> declared = Pattern.compile("<artifactId>(.+)</artifactId>\\s*<version>(.+)</version>\\s*"
                        + "<scope>(compile|runtime)</scope>")
                .matcher(Files.readString(module.file(".pom")))
                .results()
                .map(dependency -> "/" + dependency.group(1) + "@" + dependency.group(2) + "?type=jar")
                .toList();
        String self = bill.read("$.metadata.component.purl");
        List<String> direct = bill.read("$.dependencies[?(@.ref == '" + self + "')].dependsOn[*]");

        assertThat(bill.<String>read("$.bomFormat")).isEqualTo("CycloneDX");
        assertThat(self).isEqualTo("pkg:maven/dev.pulsepool/" + module.name() + "@" + Published.VERSION + "?type=jar");
        assertThat(direct)
                .map(purl -> purl.substring(purl.lastIndexOf('/')))
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(declared);
        assertThat(bill.<List<String>>read("$.components[*].purl"))
                .noneMatch(purl -> purl.matches("(?i).*(test|junit|assertj|awaitility|h2database|mariadb).*"));
    }

    @Test
    void whatIsOptionalIsNotBilledAsRequired() throws IOException {
        assertThat(required(CORE)).containsExactly("slf4j-api");
        assertThat(required(AUTOCONFIGURE)).containsExactlyInAnyOrder("pool-core", "slf4j-api");
    }

    @Test
    void theBillHasTheHashesOfTheInstalledJars() throws Exception {
        for (Published part : List.of(CORE, PARSER, AUTOCONFIGURE, STARTER)) {
            byte[] hash = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(part.file(".jar")));
            String path = "$.components[?(@.name == '" + part.name() + "')].hashes[?(@.alg == 'SHA-256')].content";

            assertThat(XA.billOfMaterials().<List<String>>read(path))
                    .as(part.name())
                    .containsExactly(HexFormat.of().formatHex(hash));
        }
    }

    @Test
    void theRelocatedParserIsNamedAndCredited() throws IOException {
        assertThat(required(PARSER)).containsExactlyInAnyOrder("jsqlparser", "pool-core", "slf4j-api");
        assertThat(PARSER.billOfMaterials()
                        .<List<String>>read("$.components[?(@.name == 'jsqlparser')].licenses[*].license.id"))
                .contains("Apache-2.0");
        List<String> version = PARSER.billOfMaterials().read("$.components[?(@.name == 'jsqlparser')].version");
        assertThat(PARSER.read(".jar", "META-INF/NOTICE"))
                .contains("JSqlParser " + version.get(0) + ",", "Apache License 2.0");
    }

    private static List<String> required(Published module) throws IOException {
        return module.billOfMaterials().read("$.components[?(@.scope == 'required')].name");
    }

    private static List<String> documentedTypes(Published module) throws IOException {
        return module.entries("-javadoc.jar").stream()
                .filter(entry -> entry.matches(".*/[A-Z][\\w.]*\\.html") && !entry.contains("/class-use/"))
                .map(entry -> entry.substring(entry.indexOf("dev/"), entry.lastIndexOf('.'))
                        .replace('/', '.'))
                .toList();
    }
}
