package dev.pulsepool.outages;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.util.DriverDataSource;
import dev.pulsepool.PulseDataSource;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;

/** The few settings that a case gives to every contender alike. All others keep their defaults. */
final class PoolSpec {

    /** How the names of the pools begin, and so those of the threads that belong to one pool. */
    static final String NAME = "outages-";

    private static final AtomicInteger NUMBERS = new AtomicInteger();

    private final Contender contender;
    private final String url;
    private final String user;
    private final String password;
    private final Map<String, Object> ownKeys = new LinkedHashMap<>();
    private int maxSize = 3;
    private Integer minIdle;
    private Duration maxLifetime;
    private boolean startsWithoutServer;

    PoolSpec(Contender contender, String url, String user, String password) {
        this.contender = contender;
        this.url = url;
        this.user = user;
        this.password = password;
    }

    /** In a forked JVM, reads what {@link Trial#fork} has passed. */
    static PoolSpec of(String[] arguments) {
        return new PoolSpec(Contender.valueOf(arguments[0]), arguments[1], arguments[2], arguments[3]);
    }

    PoolSpec maxSize(int size) {
        maxSize = size;
        return this;
    }

    PoolSpec minIdle(int count) {
        minIdle = count;
        return this;
    }

    PoolSpec maxLifetime(Duration age) {
        maxLifetime = age;
        return set("max-lifetime", age);
    }

    PoolSpec startsWithoutServer() {
        startsWithoutServer = true;
        return set("initialization-timeout", "-1ms");
    }

    /** Sets a key of this pool's own. The control does without it. */
    PoolSpec set(String key, Object value) {
        ownKeys.put(key, value);
        return this;
    }

    Pool open() {
        String name = NAME + NUMBERS.incrementAndGet();
        if (contender == Contender.HIKARI) {
            return new Pool(control(name), minIdle == null ? maxSize : minIdle);
        }
        PulseDataSource.Builder builder = PulseDataSource.builder();
        if (contender == Contender.TAKEN_OVER) {
            builder.properties(hikariKeys(name));
        } else {
            builder.name(name).url(url).username(user).password(password).maxSize(maxSize);
            if (minIdle != null) {
                builder.minIdle(minIdle);
            }
        }
        ownKeys.forEach(builder::set);
        return new Pool(builder.build(), minIdle == null ? maxSize : minIdle);
    }

    private Properties hikariKeys(String name) {
        Properties keys = new Properties();
        keys.putAll(Map.of("poolName", name, "jdbcUrl", url, "username", user, "password", password));
        keys.put("maximumPoolSize", Integer.toString(maxSize));
        if (minIdle != null) {
            keys.put("minimumIdle", minIdle.toString());
        }
        return keys;
    }

    private HikariDataSource control(String name) {
        HikariConfig config = new HikariConfig(hikariKeys(name)) {
            @Override
            public void validate() {
                super.validate();
                // Afterwards, since HikariCP discards a lifetime under 30 s.
                if (maxLifetime != null) {
                    setMaxLifetime(maxLifetime.toMillis());
                }
            }
        };
        config.setJdbcUrl(null);
        config.setDataSource(driverWithItsOwnTimeout());
        if (startsWithoutServer) {
            config.setInitializationFailTimeout(-1);
        }
        return new HikariDataSource(config);
    }

    /** HikariCP would set its 30 s on DriverManager, where they would bound every contender's connects too. */
    private DataSource driverWithItsOwnTimeout() {
        Properties timeout = new Properties();
        timeout.putAll(
                url.startsWith("jdbc:postgresql") ? Map.of("loginTimeout", "30") : Map.of("connectTimeout", "30000"));
        DataSource driver = new DriverDataSource(url, null, timeout, user, password);
        return (DataSource) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {DataSource.class}, (proxy, method, arguments) -> {
                    try {
                        return method.getName().equals("setLoginTimeout") ? null : method.invoke(driver, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }
}
