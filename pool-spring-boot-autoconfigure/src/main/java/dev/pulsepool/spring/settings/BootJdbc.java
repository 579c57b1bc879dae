package dev.pulsepool.spring.settings;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ClassUtils;

/** What Boot knows about where the database is, in the same terms on both Boot versions. */
public interface BootJdbc {

    /** From a {@code JdbcConnectionDetails} bean, as {@code @ServiceConnection} and Docker Compose define. */
    @Nullable
    Login connectionDetails();

    /** The in-memory database that Boot would start, if one is on the class path. */
    @Nullable
    Login embeddedDatabase();

    Class<?> connectionDetailsType();

    static BootJdbc of(BeanFactory beans) {
        boolean boot4 = ClassUtils.isPresent(
                "org.springframework.boot.jdbc.autoconfigure.JdbcConnectionDetails", BootJdbc.class.getClassLoader());
        return boot4 ? new Boot4Jdbc(beans) : new Boot3Jdbc(beans);
    }

    /** Marks connection details that only repeat the pool's settings, and so are no source of them. */
    interface Derived {}

    /** Where to connect, and as whom. */
    record Login(
            String url,
            @Nullable String username,
            @Nullable String password,
            @Nullable String driverClassName) {

        /** Keeps the password out of logs. */
        @Override
        public String toString() {
            return "Login[" + username + "]";
        }
    }
}
