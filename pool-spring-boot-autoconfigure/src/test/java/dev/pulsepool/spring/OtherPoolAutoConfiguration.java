package dev.pulsepool.spring;

import javax.sql.DataSource;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** Stands for another pool's starter. */
@AutoConfiguration
class OtherPoolAutoConfiguration {

    @Bean
    DataSource dataSource() {
        return new DriverManagerDataSource();
    }
}
