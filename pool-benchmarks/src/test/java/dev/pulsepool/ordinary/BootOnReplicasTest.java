package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.ReplicaState;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.support.OpenEntityManagerInViewFilter;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A Boot application on real replication, which says nothing but {@code @Transactional(readOnly = true)}. */
@Tag("long")
class BootOnReplicasTest {

    private static final JdbcFlavor FLAVOR = JdbcFlavor.MARIADB;
    private static final String SEEN = "SELECT CAST(CONCAT(COUNT(*), ' on ', @@port) AS CHAR) FROM notes";

    @ParameterizedTest
    @ValueSource(strings = {"borrow", "transaction"})
    void readOnlyTransactionsReachTheReplicaAndSeeEachWrite(String hold) throws Exception {
        Replication replication = Replication.shared(FLAVOR);
        String primary = " on " + replication.primary().port();
        String replica = " on " + replication.replica(0).server().port();
        try (TestDatabase database = replication.createDatabase();
                ConfigurableApplicationContext context = start(replication, database, hold)) {
            context.getBean(JdbcTemplate.class).execute("CREATE TABLE notes (id INT PRIMARY KEY)");
            awaitRotation(context.getBean(PulseDataSource.class));
            Notes notes = context.getBean(Notes.class);

            assertThat(notes.addByJdbc(1)).isEqualTo(1 + primary);
            assertThat(notes.readByJdbc()).isEqualTo(1 + replica);
            assertThat(notes.addByJpa(2)).isEqualTo(2 + primary);
            assertThat(notes.readByJpa()).isEqualTo(2 + replica);
            // Under open-in-view, the three transactions share one Connection.
            assertThat(get(context, "/read-write-read").lines()).containsExactly(2 + replica, 3 + primary, 3 + replica);

            JsonNode health = new JsonMapper().readTree(get(context, "/actuator/health/db"));
            assertThat(health.at("/details/replicas/a/state").asString()).isEqualTo("UP");
            assertThat(health.at("/details/replicas/a/reads").asInt()).isEqualTo(4);
            assertThat(health.at("/details/replicas/a/lagMs").isNumber()).isTrue();
            MeterRegistry meters = context.getBean(MeterRegistry.class);
            assertThat(meters.get("pool.replica.reads").functionCounter().count())
                    .isEqualTo(4);
            assertThat(meters.get("pool.replica.share").gauge().value()).isOne();
            assertThat(meters.get("pool.routing.fallbacks").functionCounters()).allMatch(each -> each.count() == 0);
        }
    }

    private static ConfigurableApplicationContext start(Replication replication, TestDatabase database, String hold) {
        return new SpringApplicationBuilder(Beans.class)
                .registerShutdownHook(false)
                // The sample app's files are on the class path too.
                .run(
                        "--spring.config.name=none",
                        "--spring.sql.init.mode=never",
                        "--spring.main.banner-mode=off",
                        "--server.address=127.0.0.1",
                        "--server.port=0",
                        "--management.endpoint.health.show-details=always",
                        "--spring.datasource.url=" + database.url(FLAVOR),
                        "--spring.datasource.username=" + database.user(),
                        "--spring.datasource.password=" + database.password(),
                        "--pool.hold=" + hold,
                        "--pool.replicas.a.url=" + replication.replica(0).url(database, FLAVOR),
                        // No read may fall back because the machine is busy.
                        "--pool.routing.fallback=false",
                        "--pool.routing.wait=20s",
                        "--pool.routing.max-lag=1m");
    }

    private static void awaitRotation(PulseDataSource pool) throws InterruptedException {
        Instant deadline = Instant.now().plus(Duration.ofSeconds(30));
        while (pool.replicas().get(0).state() != ReplicaState.UP) {
            assertThat(Instant.now()).as(pool.replicas().get(0).problem()).isBefore(deadline);
            Thread.sleep(20);
        }
    }

    private static String get(ConfigurableApplicationContext context, String path) throws IOException {
        URI address =
                URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + path);
        try (InputStream body = address.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            return new String(body.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    @Entity
    @Table(name = "notes")
    static class Note {
        @Id
        int id;
    }

    /** Each method tells how many notes it sees, and on which server. */
    static class Notes {
        private final JdbcTemplate jdbc;
        private final EntityManager entities;

        Notes(JdbcTemplate jdbc, EntityManager entities) {
            this.jdbc = jdbc;
            this.entities = entities;
        }

        @Transactional("jdbc")
        public String addByJdbc(int id) {
            jdbc.update("INSERT INTO notes VALUES (?)", id);
            return jdbc.queryForObject(SEEN, String.class);
        }

        @Transactional(value = "jdbc", readOnly = true)
        public String readByJdbc() {
            return jdbc.queryForObject(SEEN, String.class);
        }

        @Transactional("jpa")
        public String addByJpa(int id) {
            Note note = new Note();
            note.id = id;
            entities.persist(note);
            entities.flush();
            return entities.createNativeQuery(SEEN).getSingleResult().toString();
        }

        @Transactional(value = "jpa", readOnly = true)
        public String readByJpa() {
            assertThat(entities.find(Note.class, 2)).isNotNull();
            return entities.createNativeQuery(SEEN).getSingleResult().toString();
        }
    }

    @EnableAutoConfiguration
    static class Beans {
        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory(DataSource pool) {
            LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(pool);
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            factory.setManagedTypes(PersistenceManagedTypes.of(Note.class.getName()));
            return factory;
        }

        @Bean
        JdbcTransactionManager jdbc(DataSource pool) {
            return new JdbcTransactionManager(pool);
        }

        @Bean
        JpaTransactionManager jpa(EntityManagerFactory factory) {
            return new JpaTransactionManager(factory);
        }

        @Bean
        Notes notes(JdbcTemplate template, EntityManagerFactory factory) {
            return new Notes(template, SharedEntityManagerCreator.createSharedEntityManager(factory));
        }

        @Bean
        OpenEntityManagerInViewFilter openInView() {
            return new OpenEntityManagerInViewFilter();
        }

        @Bean
        RouterFunction<ServerResponse> routes(Notes notes) {
            return RouterFunctions.route()
                    .GET(
                            "/read-write-read",
                            request -> ServerResponse.ok()
                                    .body(String.join("\n", notes.readByJpa(), notes.addByJpa(3), notes.readByJpa())))
                    .build();
        }
    }
}
