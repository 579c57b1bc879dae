package dev.pulsepool.spring.endpoint;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;

/** A web application on loopback with two pools, "orders" and "reports", and the endpoint exposed. */
final class WebApp implements AutoCloseable {

    private static final String UNRELATED = "(?i).*(jpa|hibernate|flyway|liquibase|r2dbc|metrics|observation).*";
    private static final HttpClient CLIENT =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    final FakeDatabase database = new FakeDatabase();
    private final ConfigurableApplicationContext context;

    WebApp(String type, String... properties) {
        String excluded = ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                .filter(name -> name.matches(UNRELATED))
                .collect(joining(","));
        context = new SpringApplicationBuilder(TwoPools.class)
                .initializers(starting -> starting.getBeanFactory().registerSingleton("database", database))
                .properties(
                        "spring.main.web-application-type=" + type,
                        "spring.main.banner-mode=off",
                        "spring.autoconfigure.exclude=" + excluded,
                        "server.address=127.0.0.1",
                        "server.port=0",
                        "server.shutdown=immediate",
                        "management.endpoints.web.exposure.include=pool")
                .properties(properties)
                .run();
    }

    PulseDataSource pool(String name) {
        return context.getBean(name, PulseDataSource.class);
    }

    /** The port is "server" or "management". */
    URI address(String port, String path) {
        return URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local." + port + ".port") + path);
    }

    static HttpResponse<String> get(URI address, String accept) throws Exception {
        return send(HttpRequest.newBuilder(address).header("Accept", accept));
    }

    static HttpResponse<String> post(URI address, String contentType, String body) throws Exception {
        return send(HttpRequest.newBuilder(address)
                .header("Content-Type", contentType)
                .POST(HttpRequest.BodyPublishers.ofString(body)));
    }

    static JsonNode json(HttpResponse<String> response) throws IOException {
        return new ObjectMapper().readTree(response.body());
    }

    private static HttpResponse<String> send(HttpRequest.Builder request) throws Exception {
        return CLIENT.send(request.timeout(Duration.ofSeconds(60)).build(), HttpResponse.BodyHandlers.ofString());
    }

    @Override
    public void close() {
        context.close();
        database.close();
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class TwoPools {

        @Bean
        @Primary
        PulseDataSource orders(FakeDatabase database) {
            return PulseDataSource.builder()
                    .name("orders")
                    .url(database.url())
                    .username("shop")
                    .password("s3cret")
                    .maxSize(2)
                    .sqlStatisticsEnabled(true)
                    .build();
        }

        /** Never started, so it dials nothing. */
        @Bean
        PulseDataSource reports() {
            PulseDataSource pool = new PulseDataSource();
            pool.setUrl("jdbc:h2:mem:reports;PASSWORD=s3cret");
            return pool;
        }
    }
}
