package example;

import dev.pulsepool.spring.PoolCustomizer;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

/** A Boot application that hands its extensions to the starter as beans. */
@SpringBootApplication
class Service {

    @Bean
    Extensions extensions() {
        return new Extensions();
    }

    @Bean
    PoolCustomizer smallReports() {
        return (name, builder) -> {
            if (name.equals("reports")) {
                builder.maxSize(2);
            }
        };
    }
}
