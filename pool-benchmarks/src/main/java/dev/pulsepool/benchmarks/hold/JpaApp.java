package dev.pulsepool.benchmarks.hold;

import dev.pulsepool.benchmarks.support.Tasks;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.time.Duration;
import javax.sql.DataSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.support.OpenEntityManagerInViewFilter;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.servlet.function.RouterFunction;
import org.springframework.web.servlet.function.RouterFunctions;
import org.springframework.web.servlet.function.ServerResponse;

/** A Boot application with JPA and open-in-view, whose one route makes a slow call after its transaction. */
final class JpaApp implements AutoCloseable {

    private final ConfigurableApplicationContext context;
    private final URL route;

    JpaApp(DataSource pool, Duration pause) throws IOException {
        context = new SpringApplicationBuilder(Beans.class)
                .initializers(application -> {
                    application.getBeanFactory().registerSingleton("dataSource", pool);
                    application.getBeanFactory().registerSingleton("pause", pause);
                })
                .registerShutdownHook(false)
                // The sample app's files are on the class path too.
                .run(
                        "--spring.config.name=none",
                        "--spring.sql.init.mode=never",
                        "--spring.main.banner-mode=off",
                        "--server.address=127.0.0.1",
                        "--server.port=0");
        route = URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + "/counter")
                .toURL();
    }

    void request() throws IOException {
        try (InputStream body = route.openConnection(Proxy.NO_PROXY).getInputStream()) {
            body.readAllBytes();
        }
    }

    @Override
    public void close() {
        context.close();
    }

    @Entity
    @Table(name = "counters")
    static class Counter {
        @Id
        int id;

        long n;
    }

    @EnableAutoConfiguration
    static class Beans {
        @Bean
        LocalContainerEntityManagerFactoryBean entityManagerFactory(DataSource pool) {
            LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
            factory.setDataSource(pool);
            factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
            // On MariaDB, Connector/J cannot read the metadata that Hibernate would find the dialect by.
            factory.getJpaPropertyMap().put("hibernate.dialect", "org.hibernate.dialect.MySQLDialect");
            factory.setManagedTypes(PersistenceManagedTypes.of(Counter.class.getName()));
            return factory;
        }

        @Bean
        OpenEntityManagerInViewFilter openInView() {
            return new OpenEntityManagerInViewFilter();
        }

        @Bean
        RouterFunction<ServerResponse> routes(EntityManagerFactory factory, Duration pause) {
            TransactionTemplate transaction = new TransactionTemplate(new JpaTransactionManager(factory));
            EntityManager entities = SharedEntityManagerCreator.createSharedEntityManager(factory);
            return RouterFunctions.route()
                    .GET("/counter", request -> {
                        Long count = transaction.execute(status -> entities.find(Counter.class, 1).n);
                        Tasks.sleep(pause);
                        return ServerResponse.ok().body(String.valueOf(count));
                    })
                    .build();
        }
    }
}
