package dev.pulsepool.spring.otel;

import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;

/** Keeps in a native image what {@link Meter} calls by name. */
public final class TelemetryHints implements RuntimeHintsRegistrar {

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        String prefix = Api.ofApplication(loader).prefix();
        for (String type : Meter.TYPES) {
            hints.reflection().registerTypeIfPresent(loader, prefix + type, MemberCategory.INVOKE_PUBLIC_METHODS);
        }
    }
}
