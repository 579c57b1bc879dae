package dev.pulsepool.spring.registration;

import dev.pulsepool.BorrowListener;
import dev.pulsepool.ConnectionValidator;
import dev.pulsepool.CredentialsProvider;
import dev.pulsepool.PoolListener;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingValues;
import dev.pulsepool.spring.otel.PoolTelemetry;
import dev.pulsepool.spring.settings.BootJdbc;
import dev.pulsepool.spring.settings.ConnectionSettings;
import dev.pulsepool.spring.settings.Instances;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.env.Environment;

/** Builds the pools that {@link PoolRegistrar} has defined, from properties and from the application's beans. */
public final class PoolFactory {

    public static final String BEAN_NAME = "pulsePoolFactory";

    private final Environment environment;
    private final BeanFactory beans;
    private final BiConsumer<String, PulseDataSource.Builder> customizer;

    /** The customizer is given each pool's bean name and builder, after everything else. */
    public PoolFactory(
            Environment environment, BeanFactory beans, BiConsumer<String, PulseDataSource.Builder> customizer) {
        this.environment = environment;
        this.beans = beans;
        this.customizer = customizer;
    }

    LazyPool lazyPool(String beanName, boolean primary) {
        return new LazyPool(pool(beanName, primary));
    }

    PulseDataSource pool(String beanName, boolean primary) {
        BootJdbc.Login details = primary ? BootJdbc.of(beans).connectionDetails() : null;
        PulseDataSource.Builder builder = PulseDataSource.builder();
        configure(beanName, details, builder::set);
        if (primary && details == null) {
            // A login is for one server, so no other pool is handed it.
            beans.getBeanProvider(CredentialsProvider.class).ifAvailable(builder::credentialsProvider);
        }
        beans.getBeanProvider(ConnectionValidator.class).ifAvailable(builder::validator);
        all(PoolListener.class).forEach(builder::listener);
        all(StatementInterceptor.class).forEach(builder::interceptor);
        beans.getBeanProvider(PoolTelemetry.class).ifAvailable(telemetry -> telemetry.prepare(beanName, builder));
        customizer.accept(beanName, builder);
        List<BorrowListener> borrowListeners = all(BorrowListener.class);
        PulseDataSource pool = builder.build();
        borrowListeners.forEach(pool::addBorrowListener);
        return pool;
    }

    /** Where the properties send a pool. The pool is not built for this, so a bean that it needs may ask. */
    BootJdbc.Login loginOf(String beanName) {
        SettingValues values = new SettingValues();
        configure(beanName, null, values::put);
        String url = (String) values.peek(Setting.URL);
        if (url == null && beanName.equals(Instances.TOP_LEVEL)) {
            url = environment.getProperty("spring.datasource.url");
        }
        if (url == null) {
            throw new IllegalStateException(
                    "The pool \"" + beanName + "\" connects through a DataSource, and has no JDBC URL");
        }
        return new BootJdbc.Login(
                url, (String) values.peek(Setting.USERNAME), (String) values.peek(Setting.PASSWORD), (String)
                        values.peek(Setting.DRIVER_CLASS_NAME));
    }

    private void configure(String beanName, BootJdbc.@Nullable Login details, BiConsumer<String, Object> target) {
        ConnectionSettings connection = new ConnectionSettings(environment);
        Map<String, Object> settings;
        // Listing the instances reads every key, so it is left to the one name that may be either.
        if (!beanName.equals(Instances.TOP_LEVEL)
                || Instances.namesIn(environment).contains(beanName)) {
            settings = Instances.settingsOf(environment, beanName);
            connection.completeInstance(beanName, target, settings, details);
        } else {
            settings = Instances.topLevelSettings(environment);
            connection.complete(target, settings, details, BootJdbc.of(beans));
        }
        settings.forEach(target);
    }

    private <T> List<T> all(Class<T> type) {
        return beans.getBeanProvider(type).orderedStream().toList();
    }
}
