package dev.pulsepool.spring.settings;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;

/** Reads single keys in any of Boot's spellings. */
public final class Texts {

    private Texts() {}

    /** The value without the blanks around it; empty if the key is not set. */
    public static String of(Environment environment, String key) {
        return Binder.get(environment).bind(key, String.class).orElse("").strip();
    }
}
