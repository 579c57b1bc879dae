package example;

import java.util.List;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.web.server.context.WebServerPortFileWriter;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Compiles against what the starter brings, and writes its port to the file application.port. */
@SpringBootApplication
@RestController
public class Newcomer {

    private final JdbcTemplate jdbc;

    Newcomer(JdbcTemplate jdbc) {
        this.jdbc = jdbc;
    }

    public static void main(String[] args) {
        SpringApplication application = new SpringApplication(Newcomer.class);
        application.addListeners(new WebServerPortFileWriter());
        application.run(args);
    }

    @GetMapping("/products")
    List<String> products() {
        return jdbc.queryForList("SELECT name FROM products", String.class);
    }
}
