package dev.pulsepool.settings.foreign;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.settings.Setting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A default that differs from the last release's has a row in the upgrade notes. */
class UpgradeNotesTest {
    private static final String OWN = "Pulse Pool";

    private record Place(String pool, String key) {}

    @Test
    void everyChangedDefaultHasARowThatSaysHowToGetTheOldOneBack() throws IOException {
        Map<Place, String> released = released();
        Map<Place, String> present = present();
        List<String> rows = Files.readAllLines(Path.of("..", "docs", "upgrading.md")).stream()
                .filter(line -> line.startsWith("|") && line.contains("| Set "))
                .toList();

        assertThat(released).isNotEmpty();
        assertThat(Stream.concat(released.keySet().stream(), present.keySet().stream())
                        .distinct()
                        // A new setting had no default to change.
                        .filter(place -> released.containsKey(place) || !place.pool.equals(OWN))
                        .filter(place -> !Objects.equals(released.get(place), present.get(place)))
                        .filter(place -> rows.stream().noneMatch(row -> isAbout(row, place))))
                .as("changed defaults that docs/upgrading.md leaves out")
                .isEmpty();
    }

    private static boolean isAbout(String row, Place place) {
        String key = "`" + place.key + "`";
        return place.pool.equals(OWN) ? row.startsWith("| " + key) : row.contains(key) && row.contains(place.pool);
    }

    private static Map<Place, String> released() throws IOException {
        Map<Place, String> defaults = new HashMap<>();
        for (String line : Files.readAllLines(Path.of("src/test/resources/released/defaults.txt"))) {
            if (!line.startsWith("#")) {
                String[] parts = line.split(" \\| ", 3);
                defaults.put(new Place(parts[0], parts[1]), parts[2]);
            }
        }
        return defaults;
    }

    private static Map<Place, String> present() {
        Map<Place, String> defaults = new HashMap<>();
        for (Setting setting : Setting.values()) {
            defaults.put(new Place(OWN, setting.key()), setting.defaultText() + " | " + setting.defaultValue());
        }
        for (ForeignPool pool : ForeignPool.values()) {
            pool.table()
                    .defaults()
                    .forEach((setting, value) ->
                            defaults.put(new Place(pool.label(), setting.key()), setting.format(value)));
        }
        return defaults;
    }
}
