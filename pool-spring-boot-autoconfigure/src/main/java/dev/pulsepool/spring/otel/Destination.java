package dev.pulsepool.spring.otel;

import java.lang.reflect.Method;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/** Where the metrics go, and under which names. The application's {@code GlobalOpenTelemetry} is never touched. */
record Destination(Meter meter, List<Convention> conventions) {

    private static final String GLOBAL = "GlobalOpenTelemetry";
    private static final Api AGENTS_INSTRUMENTATION =
            new Api("io.opentelemetry.javaagent.shaded.instrumentation.api.", null);

    /** Whether {@link #find} may find one. It makes no bean. */
    static boolean isPossible(ConfigurableListableBeanFactory beans) {
        Class<?> type = Api.ofApplication(beans.getBeanClassLoader()).find(Meter.OPEN_TELEMETRY);
        return Api.AGENT.find(GLOBAL) != null
                || (type != null && beans.getBeanNamesForType(type, false, false).length > 0);
    }

    /** The agent comes first, since that is where HikariCP's metrics went. Null if nothing exports metrics. */
    static @Nullable Destination find(ConfigurableListableBeanFactory beans) {
        Destination agent = agent();
        return agent != null ? agent : bean(beans);
    }

    private static @Nullable Destination agent() {
        Meter meter = Api.AGENT.find(GLOBAL) == null ? null : Meter.of(Api.AGENT, Api.AGENT.call(GLOBAL, null, "get"));
        if (meter == null) {
            return null;
        }
        return new Destination(
                meter, agentUsesFormerNames() ? List.of(Convention.values()) : List.of(Convention.CURRENT));
    }

    private static boolean agentUsesFormerNames() {
        Class<?> choice = AGENTS_INSTRUMENTATION.find("internal.SemconvStability");
        Method optedIn = choice == null ? null : ClassUtils.getMethodIfAvailable(choice, "emitStableDatabaseSemconv");
        return optedIn != null && Boolean.FALSE.equals(Api.call(optedIn, null));
    }

    private static @Nullable Destination bean(ConfigurableListableBeanFactory beans) {
        Api api = Api.ofApplication(beans.getBeanClassLoader());
        Class<?> type = api.find(Meter.OPEN_TELEMETRY);
        Object bean = type == null ? null : beans.getBeanProvider(type).getIfUnique();
        Meter meter = bean == null ? null : Meter.of(api, bean);
        return meter == null ? null : new Destination(meter, List.of(Convention.CURRENT));
    }

    /** One histogram in each convention, which takes nanoseconds. */
    LongConsumer timer(String pool, String suffix, String description) {
        return conventions.stream()
                .map(convention -> convention.timer(meter, pool, suffix, description))
                .reduce(LongConsumer::andThen)
                .orElseThrow();
    }
}
