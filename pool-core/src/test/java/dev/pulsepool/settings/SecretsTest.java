package dev.pulsepool.settings;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretsTest {
    @Test
    void anErrorAboutInitSqlKeepsItsValuesOut() {
        String sql = "SET @k = 'zebra' oops, @j = 4711";

        assertThat(Secrets.withoutValuesOf(sql, "Check the syntax near 'oops, @j = 4711' at line 1"))
                .isEqualTo("Check the syntax near ****");
        assertThat(Secrets.withoutValuesOf(sql, "Variable 'k' can't be set to 'zebra'"))
                .isEqualTo("Variable 'k' can't be set to '****'");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:mysql://app:%s@db:3306/x?useSSL=true",
                "jdbc:mysql://db/x?user=app&password=%s&useSSL=true",
                "jdbc:mysql://db/x?password1=%s&trustCertificateKeyStorePassword=%<s",
                "jdbc:mysql://(host=db,password=%s,user=app)/x",
                "jdbc:mysql://address=(host=a)(password=%s)(user=app),address=(host=b)(password=%<s)/x",
                "jdbc:mariadb:sequential://a:3306,b:3306/x?keyStorePassword=%s",
                "jdbc:postgresql://[::1]:5432/x?user=me@corp&sslpassword=%s",
                "jdbc:postgresql:x?PASSWORD=%s",
                "jdbc:teradata://db/PASSWORD=%s,USER=app",
                "jdbc:h2:mem:x;PASSWORD=%s;MODE=MySQL",
                "jdbc:oracle:thin:app/%s@//db:1521/x"
            })
    void passwordIsHiddenAndTheRestKept(String form) {
        for (String password : new String[] {"hush", "a@b", "a:b/c", "a;b", "a&b", "a,b", "a)b", "a?b", "a#b c"}) {
            assertThat(Secrets.maskUrl(form.formatted(password))).as(password).isEqualTo(form.formatted("****"));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:mysql://[a:hush@one:3306,b:hush@two]/x",
                "jdbc:mysql://app:hush?a=hush@db/x",
                "jdbc:mysql://db;password={a}};b=hush}"
            })
    void ambiguousUrlLosesMoreRatherThanLess(String url) {
        assertThat(Secrets.maskUrl(url)).startsWith("jdbc:mysql://").doesNotContain("hush");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:mysql://db:3306/x?user=me@corp&allowPublicKeyRetrieval=true",
                "jdbc:mysql://app@db:3306/x",
                "jdbc:postgresql://[::1]:5432/x",
                "jdbc:h2:mem:x",
                ""
            })
    void urlWithoutSecretsIsUnchanged(String url) {
        assertThat(Secrets.maskUrl(url)).isEqualTo(url);
    }
}
