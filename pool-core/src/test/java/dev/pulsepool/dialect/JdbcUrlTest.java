package dev.pulsepool.dialect;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JdbcUrlTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1 | jdbc:mysql://(host=db,password=a@b,port=1)/x
            2 | jdbc:mysql://one,(host=two,user=me@corp)/x
            2 | jdbc:mysql://app:a;b@one,two/x
            1 | jdbc:sqlserver://db;user=me@corp,inc
            """)
    void loginIsNotTakenForHosts(int hosts, String url) {
        assertThat(new JdbcUrl(url, Map.of()).hostCount()).isEqualTo(hosts);
    }

    @Test
    void manyPrefixesOverflowNoStack() {
        assertThat(new JdbcUrl("jdbc" + ":a".repeat(100_000), Map.of()).dialect())
                .isEqualTo("generic");
    }
}
