package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class SettingsManualTest {
    private static final Path PAGE = Path.of("..", "docs", "settings.md");
    private static final String START = "-Ddocs.rewrite=true. -->\n";
    private static final String END = "<!-- End of the generated table. -->";

    @Test
    void manualListsEverySettingAsDeclared() throws IOException {
        String page = Files.readString(PAGE).replace("\r\n", "\n");
        assertThat(page).contains(START, END);
        String expected =
                page.substring(0, page.indexOf(START) + START.length()) + table() + page.substring(page.indexOf(END));
        if (Boolean.getBoolean("docs.rewrite")) {
            Files.writeString(PAGE, expected);
        }
        assertThat(Files.readString(PAGE))
                .as("docs/settings.md; run this test with -Ddocs.rewrite=true to update it")
                .isEqualToNormalizingNewlines(expected);
    }

    private static String table() {
        StringBuilder table = new StringBuilder("\n| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n");
        for (Setting setting : Setting.values()) {
            String key = setting.key() + (setting.type() == SettingType.MAP ? ".*" : "");
            table.append("| `%s` | %s | %s | %s |\n"
                    .formatted(key, setting.defaultText(), setting.allowed(), setting.description()));
        }
        return table.append('\n').toString();
    }
}
