package dev.pulsepool.spring.registration;

import dev.pulsepool.PulseDataSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/** Has Spring Cloud treat a pool as it treats HikariCP, which its lists name by class. */
final class CloudRefresh {

    static final String PRESENT = "org.springframework.cloud.context.scope.refresh.RefreshScope";

    private static final String HIKARI = "com.zaxxer.hikari.HikariDataSource";
    private static final String NEVER = "spring.cloud.refresh.never-refreshable";
    private static final List<String> LISTS =
            List.of(NEVER, "spring.cloud.refresh.refreshable", "spring.cloud.refresh.extra-refreshable");

    private CloudRefresh() {}

    static void extendLists(ConfigurableEnvironment environment) {
        Map<String, Object> extended = new LinkedHashMap<>();
        for (String key : LISTS) {
            List<String> entries = Binder.get(environment)
                    .bind(key, Bindable.listOf(String.class))
                    .orElse(key.equals(NEVER) ? List.of(HIKARI) : List.of());
            if (entries.contains(HIKARI)) {
                extended.put(
                        key,
                        String.join(
                                ",",
                                String.join(",", entries),
                                PulseDataSource.class.getName(),
                                LazyPool.class.getName()));
            }
        }
        environment.getPropertySources().addFirst(new MapPropertySource("pulsePoolRefresh", extended));
    }
}
