package dev.pulsepool.settings.foreign;

import dev.pulsepool.GeneratedText;
import dev.pulsepool.settings.Setting;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MigrationManualTest {
    private static final Path PAGE = Path.of("..", "docs", "migration.md");
    private static final String START = "MigrationManualTest with -Ddocs.rewrite=true. -->\n";
    private static final String END = "<!-- End of the generated tables. -->";

    @Test
    void manualListsEveryPoolsKeysAsTranslated() throws IOException {
        String tables = Arrays.stream(ForeignPool.values())
                .map(MigrationManualTest::table)
                .collect(Collectors.joining());
        GeneratedText.assertCurrent(PAGE, START, tables + "\n", END);
    }

    private static String table(ForeignPool pool) {
        String defaults = code(pool.table().defaults().entrySet().stream()
                .map(entry -> entry.getKey().key() + "=" + entry.getKey().format(entry.getValue())));
        return pool.table().rows().stream()
                .map(row -> "| %s | %s | %s |\n"
                        .formatted(
                                code(row.names().stream()),
                                code(row.targets().stream().map(Setting::key)),
                                row.note().replace("*", "\\*")))
                .collect(Collectors.joining(
                        "",
                        "\n### %s\n\nDefaults that carry over: %s.\n\n| Key | Becomes | Notes |\n|---|---|---|\n"
                                .formatted(pool.label(), defaults),
                        ""));
    }

    private static String code(Stream<String> words) {
        return words.map(word -> "`" + word + "`").collect(Collectors.joining(", "));
    }
}
