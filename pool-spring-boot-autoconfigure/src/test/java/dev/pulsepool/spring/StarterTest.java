package dev.pulsepool.spring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

/** Ground for tests that run on both Boot versions, and therefore name no type that moved between them. */
abstract class StarterTest {

    static final String JDBC = "PulsePool.*|DataSource|JndiDataSource|XADataSource|JdbcTemplate";
    static final String HEALTH = "DataSourceHealthContributor|HealthEndpoint|HealthContributor.*|Endpoint";
    static final String METRICS = "Metrics|CompositeMeterRegistry|PrometheusMetricsExport|DataSourcePoolMetrics";

    final FakeDatabase database = new FakeDatabase();

    @AfterEach
    void closeDatabase() {
        database.close();
    }

    /** An application with the registered auto-configurations whose simple names match, and no settings. */
    static ApplicationContextRunner application(String... groups) {
        String wanted = ".*\\.(" + String.join("|", groups) + ")AutoConfiguration";
        Class<?>[] classes = ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> name.matches(wanted))
                .map(name -> ClassUtils.resolveClassName(name, null))
                .toArray(Class<?>[]::new);
        // With CRaC and HikariCP in sight, Boot itself refuses several DataSources of which none is primary.
        return new ApplicationContextRunner()
                .withClassLoader(new FilteredClassLoader("org.crac"))
                .withConfiguration(AutoConfigurations.of(classes));
    }

    ApplicationContextRunner pooled(String... groups) {
        return application(JDBC, String.join("|", groups)).withPropertyValues("pool.url=" + database.url());
    }

    static ApplicationContextInitializer<ConfigurableApplicationContext> variables(Map<String, Object> variables) {
        return context -> context.getEnvironment()
                .getPropertySources()
                .addFirst(new SystemEnvironmentPropertySource("test-systemEnvironment", variables));
    }

    static ApplicationContextInitializer<ConfigurableApplicationContext> yaml(String text) {
        return context -> addYaml((StandardEnvironment) context.getEnvironment(), text);
    }

    private static void addYaml(StandardEnvironment environment, String text) {
        try {
            new YamlPropertySourceLoader()
                    .load("application.yml", new ByteArrayResource(text.getBytes(StandardCharsets.UTF_8)))
                    .forEach(environment.getPropertySources()::addLast);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Adds a JdbcConnectionDetails bean with the login test/secret. */
    @SuppressWarnings("unchecked")
    static ApplicationContextRunner withConnectionDetails(ApplicationContextRunner application, String url) {
        String inPackage =
                SpringBootVersion.getVersion().startsWith("3.") ? "autoconfigure.jdbc" : "jdbc.autoconfigure";
        Class<Object> type = (Class<Object>)
                ClassUtils.resolveClassName("org.springframework.boot." + inPackage + ".JdbcConnectionDetails", null);
        Map<String, String> answers = Map.of("getJdbcUrl", url, "getUsername", "test", "getPassword", "secret");
        Object details = Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, args) -> method.getDeclaringClass() == Object.class
                        ? method.invoke(answers, args)
                        : answers.get(method.getName()));
        return application.withBean(type, () -> details);
    }

    static PulseDataSource pool(ApplicationContext context) {
        return context.getBean(PulseDataSource.class);
    }

    /** What /actuator/health/db would answer; null if there is no such component. */
    static JsonNode health(ApplicationContext context) {
        return health(context, "db");
    }

    static JsonNode health(ApplicationContext context, String path) {
        Object health = ReflectionTestUtils.invokeMethod(
                context.getBean("healthEndpoint"), "healthForPath", (Object) new String[] {path});
        return health == null ? null : new ObjectMapper().valueToTree(health);
    }

    static ConditionFactory await() {
        return Awaitility.await()
                .atMost(Duration.ofSeconds(30))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10));
    }
}
