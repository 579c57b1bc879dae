package dev.pulsepool.spring.settings;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.settings.Setting;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

class EnvironmentSettingsTest {

    @Test
    void everySettingHasAnEnvironmentVariable() {
        Map<String, Object> variables = new HashMap<>();
        Map<String, Object> expected = new HashMap<>();
        for (Setting setting : Setting.values()) {
            variables.put("POOL_" + setting.key().replaceAll("[-.]", "_").toUpperCase(Locale.ROOT), setting.name());
            expected.put(setting.key(), setting.name());
        }
        StandardEnvironment environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .replace("systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment", variables));

        assertThat(new EnvironmentSettings(environment, "pool").read()).isEqualTo(expected);
    }

    @Test
    void variablesOfOthersAreNotComparedWithEachOther() {
        assertThat(listingsAmong(200)).isEqualTo(listingsAmong(2));
    }

    /** How often the variables are listed for one reading. */
    private static int listingsAmong(int others) {
        Map<String, Object> variables = new HashMap<>(Map.of("POOL_MAX_SIZE", "7"));
        for (int i = 0; i < others; i++) {
            variables.put("SERVICE" + i + "_PORT", "80");
        }
        AtomicInteger listings = new AtomicInteger();
        StandardEnvironment environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .replace("systemEnvironment", new SystemEnvironmentPropertySource("systemEnvironment", variables) {
                    @Override
                    public String[] getPropertyNames() {
                        listings.incrementAndGet();
                        return super.getPropertyNames();
                    }
                });

        assertThat(new EnvironmentSettings(environment, "pool").read()).isEqualTo(Map.of("max-size", "7"));
        return listings.get();
    }

    @Test
    void mapKeysKeepTheirUnderscores() throws IOException {
        StandardEnvironment environment = new StandardEnvironment();
        byte[] yaml = "pool.session-variables.time_zone: '+00:00'".getBytes(StandardCharsets.UTF_8);
        new YamlPropertySourceLoader()
                .load("yaml", new ByteArrayResource(yaml))
                .forEach(environment.getPropertySources()::addLast);

        assertThat(new EnvironmentSettings(environment, "pool").read())
                .containsEntry("session-variables.time_zone", "+00:00");
    }
}
