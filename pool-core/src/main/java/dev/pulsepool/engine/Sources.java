package dev.pulsepool.engine;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.connect.ConnectionSource;
import dev.pulsepool.connect.DriverSource;
import dev.pulsepool.connect.UrlLogin;
import dev.pulsepool.connect.VendorSource;
import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.Dialects;
import dev.pulsepool.doctor.Doctor;
import dev.pulsepool.settings.PoolSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Where a pool's connections come from, the dialect that goes with that, and who examines the first of them. */
record Sources(
        ConnectionSource source, Dialect dialect, @Nullable Doctor doctor) {

    Sources examinedBy(Doctor examiner) {
        return new Sources(source, dialect, examiner);
    }

    /** Throws if the URL may keep a change of the login from taking effect. */
    void checkLoginChange(PoolSettings former, PoolSettings changed) {
        UrlLogin inUrl = source.urlLogin();
        if (inUrl != UrlLogin.NONE && !Objects.equals(former.username(), changed.username())) {
            throw new PoolConfigurationException(UrlLogin.refusal("the new username"));
        }
        if (inUrl == UrlLogin.PASSWORD && !Objects.equals(former.password(), changed.password())) {
            throw new PoolConfigurationException(UrlLogin.refusal("the new password"));
        }
    }

    static Sources of(PoolSettings settings, Extensions extensions) {
        Sources sources = choose(settings, extensions);
        if (extensions.credentials != null && sources.source.urlLogin() != UrlLogin.NONE) {
            throw new PoolConfigurationException(UrlLogin.refusal("the CredentialsProvider's"));
        }
        return sources;
    }

    private static Sources choose(PoolSettings settings, Extensions extensions) {
        String className = settings.dataSourceClassName();
        String jndiName = settings.dataSourceJndiName();
        String url = settings.url();
        if (extensions.dataSource != null) {
            if (className != null || jndiName != null || url != null) {
                throw new PoolConfigurationException(
                        "a DataSource was given, so url, data-source-class-name and data-source-jndi-name must not be set");
            }
            return of(VendorSource.of(extensions.dataSource, settings));
        }
        if (className != null) {
            return of(VendorSource.ofClass(className, settings));
        }
        if (jndiName != null) {
            return of(VendorSource.ofJndi(jndiName, settings));
        }
        if (url == null) {
            List<String> problems =
                    new ArrayList<>(List.of("url is not set. Give a JDBC URL, such as jdbc:mysql://localhost/shop."));
            // One of them may be about the key that was meant to be the URL.
            problems.addAll(settings.warnings());
            throw new PoolConfigurationException(problems);
        }
        Dialect dialect = Dialects.of(settings, null);
        return new Sources(new DriverSource(url, settings, dialect), dialect, null);
    }

    private static Sources of(VendorSource source) {
        return new Sources(source, source.dialect(), null);
    }
}
