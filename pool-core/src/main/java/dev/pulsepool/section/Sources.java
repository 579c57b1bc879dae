package dev.pulsepool.section;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.connect.ConnectionSource;
import dev.pulsepool.connect.DriverSource;
import dev.pulsepool.connect.UrlLogin;
import dev.pulsepool.connect.VendorSource;
import dev.pulsepool.connect.XaSource;
import dev.pulsepool.dialect.DialectChoice;
import dev.pulsepool.dialect.JdbcUrl;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.settings.PoolSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/** Where a pool's connections come from, the dialect that goes with that, and who hears of what they show. */
public record Sources(ConnectionSource source, DialectChoice dialect, Doctor doctor) {

    public UrlLogin urlLogin() {
        return source.urlLogin();
    }

    /** What pools on one server have in common. Empty if it is not known. */
    public String address() {
        return dialect.url().address();
    }

    int hostCount() {
        return dialect.url().hostCount();
    }

    /** Throws if the URL may keep a change of the login from taking effect. */
    public void checkLoginChange(PoolSettings former, PoolSettings changed) {
        UrlLogin inUrl = source.urlLogin();
        if (inUrl != UrlLogin.NONE && !Objects.equals(former.username(), changed.username())) {
            throw new PoolConfigurationException(UrlLogin.refusal("the new username"));
        }
        if (inUrl == UrlLogin.PASSWORD && !Objects.equals(former.password(), changed.password())) {
            throw new PoolConfigurationException(UrlLogin.refusal("the new password"));
        }
    }

    public static Sources of(String poolName, PoolSettings settings, Extensions extensions, Doctor doctor) {
        Sources sources =
                choose(settings, extensions, doctor, url -> new DialectChoice(poolName, settings, url, doctor::report));
        if (extensions.credentials != null && sources.source.urlLogin() != UrlLogin.NONE) {
            throw new PoolConfigurationException(UrlLogin.refusal("the CredentialsProvider's"));
        }
        if (sources.source instanceof DriverSource driver) {
            driver.checkSpellings(doctor::report);
        }
        return sources;
    }

    private static Sources choose(
            PoolSettings settings, Extensions extensions, Doctor doctor, Function<JdbcUrl, DialectChoice> dialects) {
        String className = settings.dataSourceClassName();
        String jndiName = settings.dataSourceJndiName();
        String url = settings.url();
        if (extensions.dataSource == null && className == null && jndiName == null && needsXaSource(settings)) {
            return new Sources(
                    new XaSource(settings), dialects.apply(new JdbcUrl(url, settings.driverProperties())), doctor);
        }
        if (extensions.dataSource != null) {
            if (className != null || jndiName != null || url != null) {
                throw new PoolConfigurationException(
                        "a DataSource was given, so url, data-source-class-name and data-source-jndi-name must not be set");
            }
            return of(VendorSource.of(extensions.dataSource, settings, dialects), doctor);
        }
        if (className != null) {
            return of(VendorSource.ofClass(className, settings, dialects), doctor);
        }
        if (jndiName != null) {
            return of(VendorSource.ofJndi(jndiName, settings, dialects), doctor);
        }
        if (url == null) {
            List<String> problems =
                    new ArrayList<>(List.of("url is not set. Give a JDBC URL, such as jdbc:mysql://localhost/shop."));
            // One of them may be about the key that was meant to be the URL.
            problems.addAll(settings.warnings());
            throw new PoolConfigurationException(problems);
        }
        DialectChoice dialect = dialects.apply(new JdbcUrl(url, settings.driverProperties()));
        return new Sources(new DriverSource(url, settings, dialect.current()), dialect, doctor);
    }

    private static boolean needsXaSource(PoolSettings settings) {
        if (!settings.takesPartInXa()) {
            return false;
        }
        String url = settings.url();
        String dialect = settings.dialect() != null ? settings.dialect() : new JdbcUrl(url, Map.of()).dialect();
        return settings.xaDataSourceClassName() != null || (url != null && dialect.equals("generic"));
    }

    private static Sources of(VendorSource source, Doctor doctor) {
        return new Sources(source, source.dialect(), doctor);
    }
}
