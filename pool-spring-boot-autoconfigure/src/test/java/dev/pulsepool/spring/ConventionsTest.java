package dev.pulsepool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.PoolEvent;
import dev.pulsepool.PoolListener;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.PulsePool;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.spring.aot.PoolRuntimeHints;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.boot.jdbc.DataSourceUnwrapper;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SimpleDriverDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.test.util.ReflectionTestUtils;

@ExtendWith(OutputCaptureExtension.class)
class ConventionsTest extends StarterTest {

    @Test
    void beansForCredentialsListenersInterceptorsValidationAndSettingsArePickedUp() {
        database.acceptOnly("vault", "token");
        List<Object> heard = new CopyOnWriteArrayList<>();
        pooled().withBean(CredentialsProvider.class, () -> () -> new CredentialsProvider.Credentials("vault", "token"))
                .withBean(PoolListener.class, () -> event -> heard.add(event.type()))
                .withBean(ConnectionValidator.class, () -> connection -> heard.add("validated"))
                .withBean(StatementInterceptor.class, () -> new StatementInterceptor() {
                    @Override
                    public void beforeSend(String sql) {
                        heard.add(sql);
                    }
                })
                .withBean(
                        PoolCustomizer.class,
                        () -> (name, builder) -> builder.name(name + "!").maxSize(3))
                .withPropertyValues("pool.test-on-borrow=true", "pool.max-size=9")
                .run(context -> {
                    context.getBean(JdbcTemplate.class).update("INSERT 1");
                    await().untilAsserted(
                                    () -> assertThat(heard).contains(PoolEvent.Type.STARTED, "validated", "INSERT 1"));
                    assertThat(pool(context).settings())
                            .containsEntry("name", "dataSource!")
                            .containsEntry("max-size", "3");
                });
    }

    @Test
    void lazyFetchingBorrowsAtTheFirstStatementAndKeepsHealthAndClosing() {
        pooled(HEALTH)
                .withPropertyValues("spring.datasource.connection-fetch=lazy")
                .run(context -> {
                    DataSource dataSource = context.getBean(DataSource.class);
                    PulsePool pool = dataSource.unwrap(PulsePool.class);
                    try (Connection connection = dataSource.getConnection()) {
                        connection.setAutoCommit(false);
                        assertThat(pool.statistics().active()).isZero();
                        connection.createStatement().close();
                        assertThat(pool.statistics().active()).isOne();
                    }
                    assertThat(health(context).at("/details/max").asInt()).isEqualTo(10);
                    assertThat(DataSourceBuilder.derivedFrom(dataSource).build())
                            .isInstanceOf(PulseDataSource.class);
                });
        await().until(() -> database.openCount() == 0);
    }

    @Test
    void dataSourceBuilderBuildsAPoolAndDerivesFromOne() throws SQLException {
        try (PulseDataSource pool = DataSourceBuilder.create()
                .type(PulseDataSource.class)
                .url("jdbc:h2:mem:built")
                .username("sa")
                .password("first")
                .build()) {
            pool.getConnection().close();
            SimpleDriverDataSource derived = DataSourceBuilder.derivedFrom(pool)
                    .type(SimpleDriverDataSource.class)
                    .username("owner")
                    .build();
            assertThat(List.of(derived.getUrl(), derived.getUsername(), derived.getPassword()))
                    .containsExactly("jdbc:h2:mem:built", "owner", "first");
        }
    }

    @Test
    void aWrappedPoolIsFoundAndClosed() {
        pooled(HEALTH)
                .withBean(BeanPostProcessor.class, () -> new BeanPostProcessor() {
                    @Override
                    public Object postProcessAfterInitialization(Object bean, String name) {
                        return bean instanceof DataSource pool
                                ? new ProxyFactory(new TransactionAwareDataSourceProxy(pool)).getProxy()
                                : bean;
                    }
                })
                .run(context -> {
                    assertThat(DataSourceUnwrapper.unwrap(context.getBean(DataSource.class), PulsePool.class))
                            .isInstanceOf(PulseDataSource.class);
                    assertThat(health(context).at("/details/max").asInt()).isEqualTo(10);
                });
        await().until(() -> database.openCount() == 0);
    }

    @Test
    void aCheckpointFindsNoSocketAndTheRestoredPoolWorks() {
        pooled().withClassLoader(getClass().getClassLoader()).run(context -> {
            context.stop();
            assertThat(database.openCount()).isZero();
            context.start();
            context.getBean(JdbcTemplate.class).update("INSERT 1");
            assertThat(database.committed()).contains("INSERT 1");
        });
    }

    @Test
    void beansCanStillWriteWhileTheApplicationShutsDown() {
        pooled().withBean(LastWords.class).run(context -> assertThat(context).hasNotFailed());
        assertThat(database.committed()).contains("INSERT goodbye");
    }

    record LastWords(JdbcTemplate jdbc) implements DisposableBean {
        @Override
        public void destroy() {
            jdbc.update("INSERT goodbye");
        }
    }

    @Test
    void aReadinessGroupFollowsTheHeartbeat() {
        pooled(HEALTH)
                .withPropertyValues(
                        "management.endpoint.health.group.readiness.include=db", "pool.heartbeat.period=50ms")
                .run(context -> {
                    await().until(() -> health(context, "readiness").toString().contains("\"UP\""));
                    database.refuseConnects();
                    database.killAll();
                    await().until(() -> health(context, "readiness").toString().contains("\"DOWN\""));
                });
    }

    @Test
    void envAndConfigpropsShowValuesButNoSecrets() {
        application(JDBC, "EnvironmentEndpoint|ConfigurationPropertiesReportEndpoint|Endpoint")
                .withUserConfiguration(DeclaredPool.class)
                .withInitializer(variables(Map.of("POOL_PASSWORD", "hunter1")))
                .withPropertyValues(
                        "management.endpoints.web.exposure.include=*",
                        "management.endpoint.env.show-values=always",
                        "management.endpoint.configprops.show-values=always",
                        "pool.url=jdbc:mysql://visible/shop?password=hunter2",
                        "pool.driver-properties.trustCertificateKeyStorePassword=hunter3",
                        "pool.init-sql[0]=SET @secret = 'hunter4'",
                        "spring.datasource.password=hunter5",
                        "spring.datasource.druid.connection-properties=password=hunter6;a=b",
                        "app.own.url=jdbc:mysql://me:hunter7@declared/shop",
                        "app.own.password=hunter8")
                .run(context -> {
                    Object env = ReflectionTestUtils.invokeMethod(
                            context.getBean("environmentEndpoint"),
                            "environment",
                            "(?i)(pool|spring.datasource|app).*");
                    Object props = ReflectionTestUtils.invokeMethod(
                            context.getBean("configurationPropertiesReportEndpoint"), "configurationProperties");
                    assertThat(new ObjectMapper().writeValueAsString(env))
                            .contains("//visible/shop")
                            .doesNotContain("hunter");
                    assertThat(new ObjectMapper().writeValueAsString(props))
                            .contains("@declared/shop")
                            .doesNotContain("hunter");
                    assertThat(pool(context).heartbeat().state().name()).isEqualTo("UNKNOWN");
                });
    }

    @Configuration(proxyBeanMethods = false)
    @EnableConfigurationProperties
    static class DeclaredPool {
        @Bean
        @ConfigurationProperties("app.own")
        PulseDataSource own() {
            return new PulseDataSource();
        }
    }

    @Test
    void hintsCoverWhatIsReachedByName() throws ReflectiveOperationException {
        RuntimeHints hints = new RuntimeHints();
        new PoolRuntimeHints().registerHints(hints, getClass().getClassLoader());

        assertThat(hints.reflection().typeHints().map(hint -> hint.getType().getSimpleName()))
                .contains(
                        "PulseDataSource",
                        "CapturingSocketFactory",
                        "ConnectorJSocketFactory",
                        "ConnectionImpl",
                        "JdbcPropertySetImpl",
                        "BooleanProperty",
                        "ServerPreparedStatement",
                        "Client",
                        "StandardClient",
                        "ResetPacket");
        for (var hint : hints.reflection().typeHints().toList()) {
            for (var field : hint.fields().toList()) {
                assertThat(Class.forName(hint.getType().getName()).getDeclaredField(field.getName()))
                        .isNotNull();
            }
        }
    }

    @Test
    void anotherTypeIsToldHowToSwitch(CapturedOutput output) {
        pooled().withPropertyValues("spring.datasource.type=com.zaxxer.hikari.HikariDataSource")
                .run(context -> assertThat(context).doesNotHaveBean(PulseDataSource.class));
        assertThat(output).contains("spring.datasource.type is com.zaxxer.hikari.HikariDataSource. To switch, remove");
    }

    @Test
    void anotherPoolsStarterIsToldHowToSwitch(CapturedOutput output, @TempDir Path jar) throws IOException {
        Path imports = Files.createDirectories(jar.resolve("META-INF/spring"))
                .resolve(AutoConfiguration.class.getName() + ".imports");
        Files.writeString(imports, OtherPoolAutoConfiguration.class.getName());
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {jar.toUri().toURL()}, getClass().getClassLoader())) {
            pooled().withClassLoader(loader)
                    .withConfiguration(AutoConfigurations.of(OtherPoolAutoConfiguration.class))
                    .run(context -> assertThat(context).doesNotHaveBean(PulseDataSource.class));
        }
        assertThat(output).contains("OtherPoolAutoConfiguration defines the bean", "spring.autoconfigure.exclude");
    }
}
