package dev.pulsepool.spring.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.boot.jdbc.autoconfigure.JdbcConnectionDetails;

/** {@link BootJdbc} in the packages of Boot 4. */
record Boot4Jdbc(BeanFactory beans) implements BootJdbc {

    @Override
    public Class<?> connectionDetailsType() {
        return JdbcConnectionDetails.class;
    }

    @Override
    public @Nullable Login connectionDetails() {
        JdbcConnectionDetails details =
                beans.getBeanProvider(JdbcConnectionDetails.class).getIfAvailable();
        return details == null || details instanceof Derived
                ? null
                : new Login(
                        details.getJdbcUrl(),
                        details.getUsername(),
                        details.getPassword(),
                        details.getDriverClassName());
    }

    @Override
    public @Nullable Login embeddedDatabase() {
        DataSourceProperties properties =
                beans.getBeanProvider(DataSourceProperties.class).getIfUnique();
        if (properties == null) {
            return null;
        }
        try {
            return new Login(
                    properties.determineUrl(),
                    properties.determineUsername(),
                    properties.determinePassword(),
                    properties.determineDriverClassName());
        } catch (BeanCreationException noEmbeddedDatabase) {
            return null;
        }
    }
}
