package dev.pulsepool.spring.endpoint;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.Principal;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.core.env.StandardEnvironment;

class ShownSettingsTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            env.roles=ops                                   |     | 7    | SET ****
            pool.show-values=never                          | ops | **** | ****
            env.show-values=never                           |     | **** | ****
            configprops.show-values=never                   |     | **** | ****
            pool.show-values=always env.show-values=never   |     | 7    | SET @a = 1
            pool.show-values=when-authorized                |     | **** | ****
            pool.show-values=when-authorized                | dev | 7    | SET @a = 1
            pool.show-values=when-authorized pool.roles=ops | dev | **** | ****
            env.show-values=when-authorized env.roles=a,ops | ops | 7    | SET @a = 1
            """)
    void showValuesDecidesWhatACallerSees(String properties, String role, String size, String initSql) {
        StandardEnvironment environment = new StandardEnvironment();
        for (String property : properties.split(" ")) {
            TestPropertyValues.of("management.endpoint." + property).applyTo(environment);
        }

        Map<String, String> shown = ShownSettings.from(environment)
                .filter(
                        Map.of("max-size", "7", "init-sql[0]", "SET @a = 1"),
                        role == null ? SecurityContext.NONE : new Member(role));

        assertThat(shown).isEqualTo(Map.of("max-size", size, "init-sql[0]", initSql));
    }

    private record Member(String role) implements SecurityContext {
        @Override
        public Principal getPrincipal() {
            return () -> "somebody";
        }

        @Override
        public boolean isUserInRole(String asked) {
            return role.equals(asked);
        }
    }
}
