package dev.pulsepool.settings.foreign;

import dev.pulsepool.GeneratedText;
import dev.pulsepool.settings.Setting;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MigrationManualTest {
    private static final Path PAGE = Path.of("..", "docs", "reference", "other-pools.md");
    private static final String START = "MigrationManualTest with -Ddocs.rewrite=true. -->\n";
    private static final String END = "<!-- End of the generated tables. -->";
    private static final String HEAD = """

            ### %s

            Defaults that carry over: %s.

            Keys that keep their name: %s.

            | Key | Becomes | Notes |
            |---|---|---|
            """;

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
        List<Row> rows = pool.table().rows();
        String unchanged =
                code(rows.stream().filter(MigrationManualTest::keepsItsName).flatMap(row -> row.names().stream()));
        return rows.stream()
                .filter(row -> !keepsItsName(row))
                .map(row -> "| %s | %s | %s |\n"
                        .formatted(
                                code(row.names().stream()),
                                code(row.targets().stream().map(Setting::key)),
                                row.note().replace("*", "\\*")))
                .collect(Collectors.joining("", HEAD.formatted(pool.label(), defaults, unchanged), ""));
    }

    private static boolean keepsItsName(Row row) {
        return row.note().isEmpty()
                && row.targets().size() == 1
                && row.names().stream()
                        .allMatch(name -> Setting.find(name) == row.targets().get(0));
    }

    private static String code(Stream<String> words) {
        return words.map(word -> "`" + word + "`").collect(Collectors.joining(", "));
    }
}
