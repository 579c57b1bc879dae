package dev.pulsepool.dropin;

import com.alibaba.druid.pool.DruidDataSource;
import com.alibaba.druid.pool.DruidDataSourceFactory;
import com.jolbox.bonecp.BoneCPConfig;
import com.jolbox.bonecp.BoneCPDataSource;
import com.mchange.v2.c3p0.ComboPooledDataSource;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import javax.sql.DataSource;
import org.apache.commons.dbcp2.BasicDataSource;
import org.apache.commons.dbcp2.BasicDataSourceFactory;
import org.apache.tomcat.jdbc.pool.DataSourceFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;

/** Keys that were written for another pool, and that both it and this pool can be opened with. */
record Configuration(ForeignPool pool, boolean underBoot, Map<String, String> keys) {

    /** Reads {@code TOMCAT a=1 b=x~y}, where a tilde is a space. {@code TOMCAT.file} is the pool's own file. */
    static Configuration of(String line) {
        String[] words = line.strip().split(" +");
        Map<String, String> keys = new LinkedHashMap<>();
        for (String word : List.of(words).subList(1, words.length)) {
            String[] pair = word.replace('~', ' ').split("=", 2);
            keys.put(pair[0], pair[1]);
        }
        ForeignPool pool = ForeignPool.valueOf(words[0].replace(".file", ""));
        boolean bootKnowsIt = pool != ForeignPool.C3P0 && pool != ForeignPool.BONECP;
        return new Configuration(pool, bootKnowsIt && !words[0].endsWith(".file"), keys);
    }

    /** The class whose setters are the pool's keys. */
    static Class<? extends DataSource> beanOf(ForeignPool pool) {
        return switch (pool) {
            case HIKARI -> HikariDataSource.class;
            case TOMCAT -> org.apache.tomcat.jdbc.pool.DataSource.class;
            case DRUID -> DruidDataSource.class;
            case DBCP2 -> BasicDataSource.class;
            case C3P0 -> ComboPooledDataSource.class;
            case BONECP -> BoneCPDataSource.class;
        };
    }

    Configuration at(String url, String driver, String user, String password) {
        Map<String, String> all = new LinkedHashMap<>();
        boolean plainUrl = pool == ForeignPool.TOMCAT || pool == ForeignPool.DRUID || pool == ForeignPool.DBCP2;
        all.put(plainUrl ? "url" : "jdbcUrl", url);
        all.put(pool == ForeignPool.C3P0 ? "user" : "username", user);
        all.put("password", password);
        if (plainUrl) {
            all.put("driverClassName", driver);
        }
        if (pool == ForeignPool.DRUID) {
            // Without one it checks only the drivers that it knows.
            all.put("validationQuery", "SELECT 1");
        }
        all.putAll(keys);
        return new Configuration(pool, underBoot, all);
    }

    boolean has(String key, String value) {
        return value.equals(keys.get(key));
    }

    DataSource openFormer() throws Exception {
        if (underBoot || pool == ForeignPool.C3P0) {
            DataSource bean = beanOf(pool).getConstructor().newInstance();
            new Binder(new MapConfigurationPropertySource(keys)).bind("", Bindable.ofInstance(bean));
            if (bean instanceof DruidDataSource druid) {
                initAsItsStarterDoes(druid);
            }
            return bean;
        }
        Properties file = new Properties();
        file.putAll(keys);
        return switch (pool) {
            case HIKARI -> new HikariDataSource(new HikariConfig(file));
            case TOMCAT -> new org.apache.tomcat.jdbc.pool.DataSource(DataSourceFactory.parsePoolProperties(file));
            case DRUID -> DruidDataSourceFactory.createDataSource(file);
            case DBCP2 -> BasicDataSourceFactory.createDataSource(file);
            default -> new BoneCPDataSource(new BoneCPConfig(file));
        };
    }

    private static void initAsItsStarterDoes(DruidDataSource druid) throws Exception {
        try {
            druid.init();
        } catch (Exception e) {
            druid.close();
            throw e;
        }
    }

    PulseDataSource openOurs() {
        if (underBoot) {
            Inherited translated = pool.translate("spring.datasource." + pool.prefix() + ".", keys);
            return PulseDataSource.builder().set(Inherited.KEY, translated).build();
        }
        Properties file = new Properties();
        // Bare keys could fit several pools. One with Druid's prefix is enough to tell.
        keys.forEach((key, value) -> file.put(pool == ForeignPool.DRUID ? key : pool.prefix() + "." + key, value));
        if (pool == ForeignPool.DRUID) {
            file.put("druid.name", "file");
        }
        return new PulseDataSource(file);
    }

    /** Only some of the pools are {@code AutoCloseable}. */
    static void close(DataSource dataSource) throws Exception {
        dataSource.getClass().getMethod("close").invoke(dataSource);
    }

    @Override
    public String toString() {
        return keys.entrySet().stream()
                .map(key -> " " + key.getKey() + "=" + key.getValue().replace(' ', '~'))
                .collect(Collectors.joining("", pool + (underBoot ? "" : ".file"), ""));
    }
}
