package dev.pulsepool.manual;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LinksTest {

    @ParameterizedTest
    @MethodSource("dev.pulsepool.manual.Page#all")
    void everyRelativeLinkLeadsToAFileAndAHeading(Page page) {
        assertThat(Page.find("]\\(([^)\\s]+)\\)", page.prose()))
                .filteredOn(link -> !link.matches("https?://.*") && !leadsSomewhere(page.file(), link))
                .as("broken links in %s", page)
                .isEmpty();
    }

    @Test
    void everyPageThatASourceNamesExists() {
        assertThat(Project.SOURCES.stream().flatMap(text -> Page.find("\\b(docs/[a-z/-]+\\.md)", text).stream()))
                .isNotEmpty()
                .allSatisfy(page -> assertThat(Page.ROOT.resolve(page)).exists());
    }

    private static boolean leadsSomewhere(Path from, String link) {
        String[] parts = link.split("#", 2);
        Path target = parts[0].isEmpty() ? from : from.resolveSibling(parts[0]);
        return Files.exists(target) && (parts.length == 1 || anchorsOf(target).contains(parts[1]));
    }

    /** As GitHub makes them. */
    private static List<String> anchorsOf(Path file) {
        return Page.find("(?m)^#+ (.*)$", Page.of(file).prose()).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\p{L}\\p{N} _-]", "")
                        .replace(' ', '-'))
                .toList();
    }
}
