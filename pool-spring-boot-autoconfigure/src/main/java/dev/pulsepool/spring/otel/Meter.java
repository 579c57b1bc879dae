package dev.pulsepool.spring.otel;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** The little that the pool needs of OpenTelemetry's {@code Meter}. */
final class Meter {

    private static final String SCOPE = "dev.pulsepool";
    private static final String METER = "metrics.Meter";
    private static final String PROVIDER = "metrics.MeterProvider";
    private static final String ATTRIBUTES = "common.Attributes";
    private static final String ATTRIBUTES_BUILDER = "common.AttributesBuilder";
    private static final String COUNTER_BUILDER = "metrics.LongCounterBuilder";
    private static final String UP_DOWN_BUILDER = "metrics.LongUpDownCounterBuilder";
    private static final String HISTOGRAM_BUILDER = "metrics.DoubleHistogramBuilder";
    private static final String HISTOGRAM = "metrics.DoubleHistogram";
    private static final String MEASUREMENT = "metrics.ObservableMeasurement";
    private static final String LONG_MEASUREMENT = "metrics.ObservableLongMeasurement";

    static final String OPEN_TELEMETRY = "OpenTelemetry";

    /** Every type that is named here. */
    static final List<String> TYPES = List.of(
            OPEN_TELEMETRY,
            METER,
            PROVIDER,
            ATTRIBUTES,
            ATTRIBUTES_BUILDER,
            COUNTER_BUILDER,
            UP_DOWN_BUILDER,
            HISTOGRAM_BUILDER,
            HISTOGRAM,
            MEASUREMENT,
            LONG_MEASUREMENT);

    /** What identifies an instrument. */
    record Instrument(String name, String unit, String description) {}

    /** A series whose value is taken from a snapshot at each collection. */
    record Observed<T>(
            Instrument instrument, boolean monotonic, Map<String, String> attributes, ToLongFunction<T> value) {}

    private final Api api;
    private final Object meter;

    private Meter(Api api, Object meter) {
        this.api = api;
        this.meter = meter;
    }

    /** Null if this {@code OpenTelemetry} exports no metrics, like the one that Boot makes for tracing alone. */
    static @Nullable Meter of(Api api, Object openTelemetry) {
        Object meter = api.call(PROVIDER, api.call(OPEN_TELEMETRY, openTelemetry, "getMeterProvider"), "get", SCOPE);
        Object noop = api.call(PROVIDER, api.call(PROVIDER, null, "noop"), "get", SCOPE);
        return meter.getClass() == noop.getClass() ? null : new Meter(api, meter);
    }

    /** Reports these series, all from one snapshot, until the result is closed. */
    <T> AutoCloseable observe(Supplier<T> snapshots, List<Observed<T>> series) {
        Method record = api.method(LONG_MEASUREMENT, "record", long.class, api.type(ATTRIBUTES));
        List<Object> observers = new ArrayList<>();
        List<Object> attributes = new ArrayList<>();
        for (Observed<T> one : series) {
            String type = one.monotonic() ? COUNTER_BUILDER : UP_DOWN_BUILDER;
            String factory = one.monotonic() ? "counterBuilder" : "upDownCounterBuilder";
            observers.add(api.call(type, builder(type, factory, one.instrument()), "buildObserver"));
            attributes.add(attributes(one.attributes()));
        }
        Runnable collect = () -> {
            T snapshot = snapshots.get();
            for (int i = 0; i < series.size(); i++) {
                long value = series.get(i).value().applyAsLong(snapshot);
                ReflectionUtils.invokeMethod(record, observers.get(i), value, attributes.get(i));
            }
        };
        Class<?> measurement = api.type(MEASUREMENT);
        Object[] rest = observers.subList(1, observers.size()).toArray((Object[]) Array.newInstance(measurement, 0));
        Method register = api.method(METER, "batchCallback", Runnable.class, measurement, rest.getClass());
        return (AutoCloseable) Api.call(register, meter, collect, observers.get(0), rest);
    }

    /** @param buckets their bounds, or none for the SDK's */
    DoubleConsumer histogram(Instrument instrument, Map<String, String> attributes, List<Double> buckets) {
        Object builder = builder(HISTOGRAM_BUILDER, "histogramBuilder", instrument);
        // It came with release 1.32 of the API.
        Method advise = ClassUtils.getMethodIfAvailable(
                api.type(HISTOGRAM_BUILDER), "setExplicitBucketBoundariesAdvice", List.class);
        if (advise != null && !buckets.isEmpty()) {
            builder = Api.call(advise, builder, buckets);
        }
        // A handle, unlike reflection, allocates nothing in a borrow.
        MethodHandle record = handle(api.method(HISTOGRAM, "record", double.class, api.type(ATTRIBUTES)))
                .bindTo(api.call(HISTOGRAM_BUILDER, builder, "build"));
        MethodHandle bound = MethodHandles.insertArguments(record, 1, attributes(attributes));
        return value -> {
            try {
                bound.invokeExact(value);
            } catch (RuntimeException | Error e) {
                throw e;
            } catch (Throwable checked) {
                throw new UndeclaredThrowableException(checked);
            }
        };
    }

    private static MethodHandle handle(Method method) {
        try {
            return MethodHandles.publicLookup().unreflect(method);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    private Object builder(String type, String factory, Instrument instrument) {
        Object builder = api.call(METER, meter, factory, instrument.name());
        builder = api.call(type, builder, "setUnit", instrument.unit());
        return api.call(type, builder, "setDescription", instrument.description());
    }

    private Object attributes(Map<String, String> values) {
        Object builder = api.call(ATTRIBUTES, null, "builder");
        values.forEach((key, value) -> api.call(ATTRIBUTES_BUILDER, builder, "put", key, value));
        return api.call(ATTRIBUTES_BUILDER, builder, "build");
    }
}
