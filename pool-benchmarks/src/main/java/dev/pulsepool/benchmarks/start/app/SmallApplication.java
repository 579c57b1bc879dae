package dev.pulsepool.benchmarks.start.app;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.Objects;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A web application with one query. It prints its port when it is ready, and ends when its parent does. */
@SpringBootApplication(proxyBeanMethods = false)
@RestController
public class SmallApplication {
    public static final String READY = "Ready on port ";

    private final JdbcTemplate jdbc;

    SmallApplication(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    @GetMapping("/answer")
    String answer() {
        return String.valueOf(jdbc.queryForObject("SELECT n FROM counters WHERE id = ?", Long.class, 1));
    }

    @GetMapping("/classes")
    String classes() {
        return Long.toString(ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount());
    }

    @GetMapping("/pool")
    String pool() {
        return Objects.requireNonNull(jdbc.getDataSource()).getClass().getSimpleName();
    }

    public static void main(String[] arguments) throws IOException {
        ApplicationContext context = SpringApplication.run(SmallApplication.class, arguments);
        System.out.println(READY + context.getEnvironment().getProperty("local.server.port"));
        // The parent writes nothing, so this returns when the pipe closes.
        System.in.readAllBytes();
        Runtime.getRuntime().halt(0);
    }
}
