package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Users' files hold the keys of every release up to 0.2.0. The list may grow with a release, and never shrinks. */
class ReleasedKeysTest {

    @Test
    void everyReleasedKeyStillNamesASetting() throws IOException {
        List<String> released = Files.readAllLines(Path.of("src/test/resources/released/setting-keys.txt"));

        assertThat(released)
                .isNotEmpty()
                .filteredOn(key -> Setting.find(key) == null)
                .isEmpty();
    }
}
