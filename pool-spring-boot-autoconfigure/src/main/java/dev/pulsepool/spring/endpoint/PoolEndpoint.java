package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PulsePool;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.env.Environment;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.lang.Nullable;

/** The routes under {@code /actuator/pool}. Public only for the auto-configuration: do not use it directly. */
@WebEndpoint(id = "pool", defaultAccess = Access.READ_ONLY)
public final class PoolEndpoint implements SmartLifecycle {

    private final String page = Page.assemble();
    private final Sampler sampler;
    private final ShownSettings settings;
    private final ApplicationFrames frames;

    /** For an application that sets no {@code show-values}, and whose packages are unknown. */
    public PoolEndpoint(Supplier<Map<String, PulsePool>> pools) {
        this(pools, new StandardEnvironment(), List.of());
    }

    /** Asks for the pools, by name, every second from when every bean exists. */
    public PoolEndpoint(
            Supplier<Map<String, PulsePool>> pools, Environment environment, List<String> applicationPackages) {
        sampler = new Sampler(pools);
        settings = ShownSettings.from(environment);
        frames = new ApplicationFrames(applicationPackages);
    }

    @ReadOperation
    Map<String, Object> pools(SecurityContext caller) {
        Map<String, Object> reports = new LinkedHashMap<>();
        sampler.pools().forEach((name, watched) -> reports.put(name, report(watched, caller)));
        Map<String, Object> body = new LinkedHashMap<>();
        body.put("time", System.currentTimeMillis());
        body.put("pools", reports);
        return OperationResponseBody.of(body);
    }

    @ReadOperation(produces = "text/html;charset=UTF-8")
    String page() {
        return page;
    }

    @ReadOperation
    WebEndpointResponse<Map<String, Object>> pool(@Selector String name, SecurityContext caller) {
        WatchedPool watched = sampler.pools().get(name);
        return watched == null ? noSuchPool() : answer(WebEndpointResponse.STATUS_OK, report(watched, caller));
    }

    private Map<String, Object> report(WatchedPool watched, SecurityContext caller) {
        return PoolReport.of(watched, settings.filter(watched.pool().settings(), caller), frames);
    }

    /**
     * The action is in the body so that actuator demands a JSON content type, which another site's form cannot send.
     * Boot 3.5 takes only Spring's own {@code Nullable} to mean optional.
     */
    @WriteOperation
    WebEndpointResponse<Map<String, Object>> change(
            @Selector String name, @Nullable String action, @Nullable String maxSize, @Nullable String minIdle) {
        WatchedPool watched = sampler.pools().get(name);
        if (watched == null) {
            return noSuchPool();
        }
        try {
            PoolActions.run(watched.pool(), action, maxSize, minIdle);
        } catch (IllegalArgumentException refused) {
            // Not thrown on: Boot's error page would hide the message.
            return error(WebEndpointResponse.STATUS_BAD_REQUEST, String.valueOf(refused.getMessage()));
        }
        return answer(WebEndpointResponse.STATUS_OK, PoolReport.summaryOf(watched));
    }

    @Override
    public void start() {
        sampler.start();
    }

    @Override
    public void stop() {
        sampler.stop();
    }

    @Override
    public boolean isRunning() {
        return sampler.running();
    }

    /** Before the web server starts, so that its first request finds the pools. */
    @Override
    public int getPhase() {
        return 0;
    }

    private WebEndpointResponse<Map<String, Object>> noSuchPool() {
        return error(
                WebEndpointResponse.STATUS_NOT_FOUND,
                "No pool has that name; the pools are " + sampler.pools().keySet());
    }

    private static WebEndpointResponse<Map<String, Object>> error(int status, String message) {
        return answer(status, Map.of("error", message));
    }

    private static WebEndpointResponse<Map<String, Object>> answer(int status, Map<String, Object> body) {
        return new WebEndpointResponse<>(OperationResponseBody.of(body), status);
    }
}
