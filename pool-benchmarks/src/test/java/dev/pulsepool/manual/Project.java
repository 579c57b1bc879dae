package dev.pulsepool.manual;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** What the checkout holds, for the manual to be compared with. */
final class Project {
    private static final String POM = Page.read(Page.ROOT.resolve("pom.xml"));

    static final String GROUP = Page.find("<groupId>(.*?)<", POM).get(0);
    static final String VERSION = Page.find("<version>(.*?)<", POM).get(0);
    static final List<String> MODULES = Page.find("<module>(.*?)<", POM);
    static final List<String> PROFILES = Page.find("<profile>\\s*<id>(.*?)<", POM);

    /** The texts of the code, the poms and the configuration. */
    static final List<String> SOURCES = Stream.concat(
                    Stream.of("pom.xml", "compose.yaml", "monitoring/alerts.yml", "pool-benchmarks/run")
                            .map(Page.ROOT::resolve),
                    MODULES.stream().flatMap(module -> javaFiles(module).stream()))
            .map(Page::read)
            .toList();

    private Project() {}

    static List<Path> javaFiles(String module) {
        Path sources = Page.ROOT.resolve(module).resolve("src");
        if (!Files.exists(sources)) {
            return List.of();
        }
        try (Stream<Path> files = Files.walk(sources)) {
            return files.filter(file -> file.toString().endsWith(".java")).toList();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static boolean mentions(String text) {
        return SOURCES.stream().anyMatch(source -> source.contains(text));
    }
}
