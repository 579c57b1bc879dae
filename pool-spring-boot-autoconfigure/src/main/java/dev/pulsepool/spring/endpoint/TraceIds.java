package dev.pulsepool.spring.endpoint;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The calling thread's trace id, from whichever tracer the application has. */
final class TraceIds {

    private static final Logger log = LoggerFactory.getLogger(TraceIds.class);

    private static final String NO_TRACE = "0".repeat(32);

    // OpenTelemetry's agent adds its id to each log event and not to the MDC, so its API has to be asked.
    private static final @Nullable MethodHandle OPEN_TELEMETRY = findOpenTelemetry();

    private TraceIds() {}

    static @Nullable String current() {
        try {
            String id = MDC.get("traceId");
            if (id == null) {
                id = MDC.get("trace_id");
            }
            if (id == null && OPEN_TELEMETRY != null) {
                id = (String) OPEN_TELEMETRY.invokeExact();
            }
            return id == null || id.isEmpty() || id.equals(NO_TRACE) ? null : id;
        } catch (Throwable failure) {
            // The connection is lent already, and an exception would lose it.
            log.debug("The trace id cannot be read", failure);
            return null;
        }
    }

    /** {@code Span.current().getSpanContext().getTraceId()}, or null without that API. */
    private static @Nullable MethodHandle findOpenTelemetry() {
        try {
            Class<?> span = Class.forName("io.opentelemetry.api.trace.Span");
            Class<?> context = Class.forName("io.opentelemetry.api.trace.SpanContext");
            MethodHandles.Lookup lookup = MethodHandles.publicLookup();
            MethodHandle currentContext = MethodHandles.filterReturnValue(
                    lookup.findStatic(span, "current", MethodType.methodType(span)),
                    lookup.findVirtual(span, "getSpanContext", MethodType.methodType(context)));
            return MethodHandles.filterReturnValue(
                    currentContext, lookup.findVirtual(context, "getTraceId", MethodType.methodType(String.class)));
        } catch (ReflectiveOperationException | LinkageError absent) {
            return null;
        }
    }
}
