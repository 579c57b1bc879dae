package dev.pulsepool.spring.registration;

import dev.pulsepool.spring.settings.BootJdbc;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.jdbc.JdbcConnectionDetails;

/** Tells beans where the primary pool connects, in the type of Boot 3.5. */
@SuppressWarnings("NullAway") // Boot allows null here, but only Boot 4 declares it.
record Boot3Details(PoolFactory factory, String pool) implements JdbcConnectionDetails, BootJdbc.Derived {

    @Override
    public String getJdbcUrl() {
        return factory.loginOf(pool).url();
    }

    @Override
    public @Nullable String getUsername() {
        return factory.loginOf(pool).username();
    }

    @Override
    public @Nullable String getPassword() {
        return factory.loginOf(pool).password();
    }

    @Override
    public String getDriverClassName() {
        String configured = factory.loginOf(pool).driverClassName();
        return configured != null ? configured : JdbcConnectionDetails.super.getDriverClassName();
    }
}
