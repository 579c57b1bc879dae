package dev.pulsepool.benchmarks.xa;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.pools.PoolSpec;
import dev.pulsepool.spring.PulsePoolAutoConfiguration;
import dev.pulsepool.spring.xa.PulsePoolXaAutoConfiguration;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.transaction.jta.JtaTransactionManager;

/** A Boot application of the XA starter alone, with the pools "first" and "second". A JVM can run one at a time. */
public final class XaApp implements AutoCloseable {
    private final ConfigurableApplicationContext context;

    private XaApp(ConfigurableApplicationContext context) {
        this.context = context;
    }

    public static XaApp start(String node, Path log, List<String> settings) {
        List<String> arguments = new ArrayList<>(List.of(
                // The sample app's files are on the class path too.
                "--spring.config.name=none",
                "--spring.main.banner-mode=off",
                "--pool.xa.enabled=true",
                "--pool.xa.node-name=" + node,
                "--pool.xa.log-dir=" + log,
                "--pool.primary=first"));
        arguments.addAll(settings);
        return new XaApp(new SpringApplicationBuilder(Beans.class)
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .run(arguments.toArray(String[]::new)));
    }

    public static List<String> settingsOf(String pool, PoolSpec spec) {
        String prefix = "--pool.instances." + pool + ".";
        return List.of(
                prefix + "url=" + spec.url(),
                prefix + "username=" + spec.user(),
                prefix + "password=" + spec.password(),
                prefix + "min-idle=" + spec.minIdle(),
                prefix + "max-size=" + spec.maxSize(),
                prefix + "connection-timeout=" + spec.connectionTimeout().toMillis() + "ms");
    }

    public PulseDataSource pool(String name) {
        return context.getBean(name, PulseDataSource.class);
    }

    public JtaTransactionManager manager() {
        return context.getBean(JtaTransactionManager.class);
    }

    @Override
    public void close() {
        context.close();
    }

    @ImportAutoConfiguration({PulsePoolAutoConfiguration.class, PulsePoolXaAutoConfiguration.class})
    static class Beans {}
}
