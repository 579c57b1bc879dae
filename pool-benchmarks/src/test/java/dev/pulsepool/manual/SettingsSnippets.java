package dev.pulsepool.manual;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.settings.file.PropertiesInput;
import dev.pulsepool.spring.settings.BootJdbc;
import dev.pulsepool.spring.settings.ConnectionSettings;
import dev.pulsepool.spring.settings.Instances;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Reads a snippet's settings as the starter and the pool do, short of connecting to the hosts that it makes up. */
final class SettingsSnippets {

    private SettingsSnippets() {}

    static void bindProperties(String snippet, Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("pool.properties"), snippet);
        assertThat(PropertiesInput.load(file, new SettingValues()).resolve().warnings())
                .isEmpty();
    }

    static void bindYaml(String snippet) throws IOException {
        EnumerablePropertySource<?> source = (EnumerablePropertySource<?>) new YamlPropertySourceLoader()
                .load("snippet", new ByteArrayResource(snippet.getBytes(UTF_8)))
                .get(0);
        bind(source);
        for (String key : source.getPropertyNames()) {
            boolean bound = key.startsWith("pool.") || key.startsWith("spring.datasource.hikari.");
            assertThat(bound || key.equals(RunningSample.GRANT) || isBoots(key))
                    .as("%s is a key", key)
                    .isTrue();
        }
    }

    static void bindVariables(Map<String, Object> variables) {
        bind(new SystemEnvironmentPropertySource(
                StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME, variables));
    }

    private static void bind(EnumerablePropertySource<?> source) {
        ConfigurableEnvironment environment = new AbstractEnvironment() {};
        environment.getPropertySources().addLast(source);
        environment.getPropertySources().addLast(new MapPropertySource("secrets", Map.of("DB_PASSWORD", "secret")));
        ConfigurationPropertySources.attach(environment);
        List<String> instances = Instances.namesIn(environment);
        if (instances.isEmpty() && !new ConnectionSettings(environment).namesDatabase()) {
            environment
                    .getPropertySources()
                    .addLast(new MapPropertySource("rest", Map.of("pool.url", "jdbc:mysql://localhost/shop")));
        }
        ConnectionSettings connection = new ConnectionSettings(environment);
        if (connection.namesDatabase()) {
            SettingValues values = new SettingValues();
            Map<String, Object> settings = Instances.topLevelSettings(environment);
            connection.complete(values::put, settings, null, BootJdbc.of(new DefaultListableBeanFactory()));
            assertNoFinding(values, settings);
        }
        for (String name : instances) {
            SettingValues values = new SettingValues();
            Map<String, Object> settings = Instances.settingsOf(environment, name);
            connection.completeInstance(name, values::put, settings, null);
            assertNoFinding(values, settings);
        }
        if (environment.containsProperty("pool.primary")) {
            assertThat(instances).contains(environment.getProperty("pool.primary"));
        }
    }

    private static void assertNoFinding(SettingValues values, Map<String, Object> settings) {
        settings.forEach(values::put);
        assertThat(values.resolve().warnings()).isEmpty();
    }

    /** Whether the metadata of a jar lists the key, or a map that holds it. */
    private static boolean isBoots(String key) throws IOException {
        List<JsonNode> properties = new ArrayList<>();
        for (URL file : Collections.list(
                SettingsSnippets.class.getClassLoader().getResources("META-INF/spring-configuration-metadata.json"))) {
            try (InputStream in = file.openStream()) {
                JsonMapper.shared().readTree(in).path("properties").forEach(properties::add);
            }
        }
        return properties.stream().anyMatch(property -> {
            String name = property.path("name").asString();
            return key.equals(name)
                    || (key.startsWith(name + ".")
                            && property.path("type").asString("").startsWith("java.util.Map"));
        });
    }
}
