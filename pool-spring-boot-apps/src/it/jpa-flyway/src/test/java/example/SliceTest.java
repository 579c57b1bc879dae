package example;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.TestDatabase;
import javax.sql.DataSource;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

class SliceTest extends SliceBase {

    /** A missing server skips the tests here, and would fail them while the context loads. */
    @BeforeAll
    static void startServer() {
        Deployment.FLAVOR.server();
    }

    @DynamicPropertySource
    static void database(DynamicPropertyRegistry properties) {
        TestDatabase database = Deployment.FLAVOR.server().createDatabase();
        properties.add("spring.datasource.url", () -> database.url(Deployment.FLAVOR));
        properties.add("spring.datasource.driver-class-name", Deployment.FLAVOR::driverClassName);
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
