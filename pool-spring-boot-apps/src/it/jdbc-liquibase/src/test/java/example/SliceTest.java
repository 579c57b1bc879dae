package example;

import static org.assertj.core.api.Assertions.assertThat;

import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;

class SliceTest extends SliceBase {

    @Test
    void aSliceWithoutATestDatabaseRunsInMemoryAndOpensNoPool(
            @Autowired DataSource dataSource,
            @Autowired JdbcTemplate jdbc,
            @Autowired ConfigurableApplicationContext context) {
        assertThat(dataSource).isInstanceOf(EmbeddedDatabase.class);
        assertThat(jdbc.update("INSERT INTO entry VALUES (1)")).isOne();
        assertThat(context.getBeanFactory().containsSingleton("reports")).isFalse();
    }
}
