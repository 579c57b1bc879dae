package example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

class SliceTest extends SliceBase {

    @DynamicPropertySource
    static void database(DynamicPropertyRegistry properties) {
        TestDatabase database = JdbcFlavor.MARIADB.server().createDatabase();
        properties.add("spring.datasource.url", () -> database.url(JdbcFlavor.MARIADB));
        properties.add("spring.datasource.username", database::user);
        properties.add("spring.datasource.password", database::password);
    }

    @Test
    void aSliceOnATestDatabaseKeepsThePool(@Autowired DataSource dataSource, @Autowired Purchases purchases) {
        assertThat(dataSource).isInstanceOf(PulseDataSource.class);
        purchases.save(new Purchase("tea"));
        assertThat(purchases.countByItem("tea")).isOne();
    }
}
