package dev.pulsepool.settings;

import dev.pulsepool.GeneratedText;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class SettingsManualTest {
    private static final Path PAGE = Path.of("..", "docs", "reference", "settings.md");
    private static final String START = "-Ddocs.rewrite=true. -->\n";
    private static final String END = "<!-- End of the generated table. -->";

    @Test
    void manualListsEverySettingAsDeclared() throws IOException {
        GeneratedText.assertCurrent(PAGE, START, table(), END);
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
