package dev.pulsepool;

import static dev.pulsepool.Databases.query;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestDatabase;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.util.Hashtable;
import java.util.Map;
import java.util.Optional;
import javax.naming.Context;
import javax.naming.NamingException;
import javax.naming.Reference;
import javax.naming.StringRefAddr;
import javax.naming.spi.InitialContextFactory;
import javax.naming.spi.NamingManager;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

public class VendorSourceTest {
    private static final Map<String, Object> BOUND = new java.util.concurrent.ConcurrentHashMap<>();

    /** A directory in memory. */
    public static final class Directory implements InitialContextFactory {
        @Override
        public Context getInitialContext(Hashtable<?, ?> environment) {
            return (Context) Proxy.newProxyInstance(
                    getClass().getClassLoader(), new Class<?>[] {Context.class}, (self, method, args) -> {
                        if (!method.getName().equals("lookup")) {
                            return null;
                        }
                        return Optional.ofNullable(BOUND.get(args[0].toString()))
                                .orElseThrow(() -> new NamingException("not bound"));
                    });
        }
    }

    private static Class<? extends DataSource> vendorOf(JdbcFlavor flavor) {
        return switch (flavor) {
            case CONNECTOR_J, MYSQL -> com.mysql.cj.jdbc.MysqlDataSource.class;
            case MARIADB -> org.mariadb.jdbc.MariaDbDataSource.class;
            case POSTGRESQL, PGBOUNCER -> org.postgresql.ds.PGSimpleDataSource.class;
        };
    }

    private static DataSource instance(JdbcFlavor flavor, TestDatabase database) throws Exception {
        DataSource vendor = vendorOf(flavor).getConstructor().newInstance();
        vendor.getClass().getMethod("setUrl", String.class).invoke(vendor, database.url(flavor));
        return vendor;
    }

    /** Only the server's own dialect can clean a session. */
    private static void assertServesCleanSessions(
            PulseDataSource.Builder builder, JdbcFlavor flavor, TestDatabase database) throws SQLException {
        try (PulseDataSource pool = builder.maxSize(1).build()) {
            assertThat(query(pool, "SELECT CURRENT_USER")).startsWith(database.user());
            Databases.execute(pool, "CREATE TEMPORARY TABLE left_behind (id INT)");
            assertThatThrownBy(() -> query(pool, "SELECT * FROM left_behind"))
                    .as("%s", flavor)
                    .hasMessageContaining("left_behind");
            assertThat(pool.findings()).isEmpty();
        }
    }

    @ParameterizedTest
    @EachFlavor
    void vendorsDataSourceServesByClassNameByInstanceAndByJndi(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            assertServesCleanSessions(
                    PulseDataSource.builder()
                            .dataSourceClassName(vendorOf(flavor).getName())
                            .set("driver-properties.url", database.url(flavor))
                            .username(database.user())
                            .password(database.password()),
                    flavor,
                    database);
            assertServesCleanSessions(
                    PulseDataSource.builder()
                            .dataSource(instance(flavor, database))
                            .credentialsProvider(
                                    () -> new CredentialsProvider.Credentials(database.user(), database.password())),
                    flavor,
                    database);
            BOUND.put("jdbc/" + flavor, instance(flavor, database));
            withDirectory(() -> assertServesCleanSessions(
                    PulseDataSource.builder()
                            .dataSourceJndiName("jdbc/" + flavor)
                            .username(database.user())
                            .password(database.password()),
                    flavor,
                    database));
        }
    }

    private static synchronized void withDirectory(AutoCloseable work) throws Exception {
        System.setProperty(Context.INITIAL_CONTEXT_FACTORY, Directory.class.getName());
        try {
            work.close();
        } finally {
            System.clearProperty(Context.INITIAL_CONTEXT_FACTORY);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "POSTGRESQL", "MYSQL"})
    void beanPropertiesTakeThePlaceOfAUrl(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            assertServesCleanSessions(
                    PulseDataSource.builder()
                            .dataSourceClassName(vendorOf(flavor).getName())
                            .set(
                                    "driver-properties.serverName",
                                    database.server().host())
                            .set(
                                    "driver-properties.port-number",
                                    database.server().port())
                            .set("driver-properties.databaseName", database.name())
                            .set("driver-properties.user", database.user())
                            .set("driver-properties.password", database.password()),
                    flavor,
                    database);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "serverNme,x,did you mean serverName?",
        "portNumber,many,a whole number",
        "tcpKeepAlive,maybe,true or false"
    })
    void badBeanPropertyIsNamed(String name, String value, String advice) {
        assertThatThrownBy(PulseDataSource.builder()
                        .dataSourceClassName(vendorOf(JdbcFlavor.POSTGRESQL).getName())
                        .set("driver-properties." + name, value)::build)
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContainingAll("driver-properties." + name, advice);
    }

    @Test
    void wrongSourcesAreNamed() throws Exception {
        assertThatThrownBy(PulseDataSource.builder().dataSourceClassName("java.lang.Object")::build)
                .hasMessageContaining("is not a javax.sql.DataSource");
        assertThatThrownBy(PulseDataSource.builder()
                        .dataSource(new org.h2.jdbcx.JdbcDataSource())
                        .url("jdbc:h2:mem:")::build)
                .hasMessageContaining("must not be set");
        BOUND.put("text", "text");
        withDirectory(() -> {
            assertThatThrownBy(PulseDataSource.builder().dataSourceJndiName("text")::build)
                    .hasMessageContaining("is a java.lang.String");
            assertThatThrownBy(PulseDataSource.builder().dataSourceJndiName("absent")::build)
                    .hasMessageContaining("absent could not be looked up");
        });
    }

    @Test
    void containerDeclaresThePoolAndItsOwnAttributesAreIgnored() throws Exception {
        Reference resource = new Reference("javax.sql.DataSource", PulseDataSourceFactory.class.getName(), null);
        Map.of(
                        "auth",
                        "Container",
                        "scope",
                        "Shareable",
                        "singleton",
                        "true",
                        "closeMethod",
                        "close",
                        "factory",
                        "x",
                        "url",
                        "jdbc:h2:mem:declared",
                        "maxSize",
                        "2")
                .forEach((name, value) -> resource.add(new StringRefAddr(name, value)));
        try (PulseDataSource pool = (PulseDataSource) NamingManager.getObjectInstance(resource, null, null, null)) {
            assertThat(query(pool, "SELECT 1")).isEqualTo("1");
            assertThat(pool.getMaxSize()).isEqualTo(2);
            assertThat(pool.findings()).isEmpty();
        }
        resource.add(new StringRefAddr("minIdle", "few"));
        assertThatThrownBy(() -> NamingManager.getObjectInstance(resource, null, null, null))
                .isInstanceOf(NamingException.class)
                .hasMessageContaining("minIdle");
        assertThat(new PulseDataSourceFactory().getObjectInstance("other", null, null, null))
                .isNull();
    }

    @ParameterizedTest
    @EnumSource(names = {"CONNECTOR_J", "MYSQL"})
    void loginInAVendorsUrlNeverStandsInForAnother(JdbcFlavor flavor) throws Exception {
        try (TestDatabase database = flavor.server().createDatabase()) {
            var vendor = new com.mysql.cj.jdbc.MysqlDataSource();
            vendor.setUrl(database.url(flavor) + "&user=" + database.user() + "&password=" + database.password());
            try (PulseDataSource pool = PulseDataSource.builder()
                    .dataSource(vendor)
                    .maxSize(1)
                    .alternateUsersEnabled(true)
                    .build()) {
                assertThatThrownBy(() -> pool.getConnection("nobody", "wrong").close())
                        .hasMessageContaining("login in its url");
                assertThatThrownBy(() -> pool.setPassword("new"))
                        .isInstanceOf(PoolConfigurationException.class)
                        .hasMessageContaining("login in its url");
            }
            assertThatThrownBy(PulseDataSource.builder()
                            .dataSource(vendor)
                            .credentialsProvider(() -> new CredentialsProvider.Credentials("nobody", "wrong"))::build)
                    .isInstanceOf(PoolConfigurationException.class)
                    .hasMessageContaining("CredentialsProvider");
        }
    }

    @Test
    void mariaDbsOwnUserIsNoLoginInItsUrl() throws Exception {
        JdbcFlavor flavor = JdbcFlavor.MARIADB;
        try (TestDatabase database = flavor.server().createDatabase()) {
            var vendor = new org.mariadb.jdbc.MariaDbDataSource(database.url(flavor));
            vendor.setUser("nobody");
            try (PulseDataSource pool = PulseDataSource.builder()
                    .dataSource(vendor)
                    .maxSize(1)
                    .credentialsProvider(
                            () -> new CredentialsProvider.Credentials(database.user(), database.password()))
                    .build()) {
                assertThat(query(pool, "SELECT CURRENT_USER")).startsWith(database.user());
            }
        }
    }
}
