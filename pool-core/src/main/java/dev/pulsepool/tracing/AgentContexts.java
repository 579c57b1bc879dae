package dev.pulsepool.tracing;

import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Switches a thread's context in the agent's own copy of the OpenTelemetry API, which is on the boot class path. The
 * application therefore needs no API, and the state of one that it has is left alone.
 */
final class AgentContexts {

    private static final String API = "io.opentelemetry.javaagent.shaded.io.opentelemetry.";
    // The largest value of the half that ratio samplers compare, so that they drop this trace too.
    private static final String UNSAMPLED_TRACE = "00000000000000007fffffffffffffff";
    private static final String UNSAMPLED_SPAN = "7fffffffffffffff";
    private static final Untraced NOTHING = () -> {};
    private static final @Nullable AgentContexts AGENT = find();

    private final Method makeCurrent;
    private final Object empty;
    private final Object silent;

    private AgentContexts(Class<?> context) throws Exception {
        makeCurrent = context.getMethod("makeCurrent");
        empty = context.getMethod("root").invoke(null);
        // Connector/J makes spans of its own, which only an unsampled parent stops.
        Object unsampled =
                type("api.trace.Span").getMethod("storeInContext", context).invoke(unsampledSpan(), empty);
        try (Untraced ignored = enter(unsampled)) {
            Method current = context.getMethod("current");
            silent = suppressing(() -> current.invoke(null));
        }
    }

    static Untraced silent() {
        return AGENT == null ? NOTHING : AGENT.enter(AGENT.silent);
    }

    static Untraced empty() {
        return AGENT == null ? NOTHING : AGENT.enter(AGENT.empty);
    }

    private static @Nullable AgentContexts find() {
        Class<?> context = typeIfPresent("context.Context");
        try {
            return context == null ? null : new AgentContexts(context);
        } catch (Exception | LinkageError e) {
            LoggerFactory.getLogger(AgentContexts.class)
                    .warn("This release of the OpenTelemetry agent will trace the pool's own statements too", e);
            return null;
        }
    }

    private static Object unsampledSpan() throws ReflectiveOperationException {
        Class<?> flags = type("api.trace.TraceFlags");
        Class<?> state = type("api.trace.TraceState");
        Class<?> identity = type("api.trace.SpanContext");
        Object unsampled = identity.getMethod("create", String.class, String.class, flags, state)
                .invoke(
                        null,
                        UNSAMPLED_TRACE,
                        UNSAMPLED_SPAN,
                        flags.getMethod("getDefault").invoke(null),
                        state.getMethod("getDefault").invoke(null));
        return type("api.trace.Span").getMethod("wrap", identity).invoke(null, unsampled);
    }

    /** Runs a task under the mark that keeps the agent's instrumentation off, whatever the sampler. */
    private static Object suppressing(Callable<Object> task) throws Exception {
        for (String name : List.of("api.impl.InstrumentationUtil", "api.internal.InstrumentationUtil")) {
            Class<?> util = typeIfPresent(name);
            if (util != null) {
                FutureTask<Object> marked = new FutureTask<>(task);
                util.getMethod("suppressInstrumentation", Runnable.class).invoke(null, marked);
                if (marked.isDone()) {
                    return marked.get();
                }
            }
        }
        return task.call();
    }

    private static Class<?> type(String name) throws ClassNotFoundException {
        return Class.forName(API + name, false, null);
    }

    private static @Nullable Class<?> typeIfPresent(String name) {
        try {
            return type(name);
        } catch (ClassNotFoundException | SecurityException absent) {
            return null;
        }
    }

    // A fault in tracing must not fail a call on the database.
    private Untraced enter(Object context) {
        try {
            AutoCloseable scope = (AutoCloseable) makeCurrent.invoke(context);
            return () -> leave(scope);
        } catch (ReflectiveOperationException e) {
            LoggerFactory.getLogger(AgentContexts.class).debug("The agent refused a context", e);
            return NOTHING;
        }
    }

    private static void leave(AutoCloseable scope) {
        try {
            scope.close();
        } catch (Exception e) {
            LoggerFactory.getLogger(AgentContexts.class).debug("The agent could not restore a context", e);
        }
    }
}
