package dev.pulsepool.settings;

import java.io.File;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Turns input into a setting's type. Every method gives null for input that does not convert. */
final class Conversions {
    private Conversions() {}

    /** One value, or one element of a list. */
    static @Nullable Object single(Setting setting, @Nullable Object raw) {
        if (raw instanceof Duration) {
            return setting.type() == SettingType.DURATION ? raw : null;
        }
        String exact = text(raw);
        if (exact == null) {
            return null;
        }
        String text = exact.strip();
        return switch (setting.type()) {
            case TEXT, STATEMENTS, NAMES, MAP -> setting.secret() ? exact : text;
            // YAML reads a bare off as false.
            case CHOICE -> text.equals("false") && setting.accepts("off") ? "off" : text.toLowerCase(Locale.ROOT);
            case SQL_STATES -> text.toUpperCase(Locale.ROOT);
            case BOOLEAN -> flag(text);
            case INTEGER, INTEGERS -> integer(setting, text);
            case DURATION -> Durations.parse(text);
            case ISOLATION -> Isolations.parse(text);
        };
    }

    static @Nullable List<?> list(Setting setting, @Nullable Object raw, SqlScript.Syntax syntax) {
        if (raw instanceof List<?> elements) {
            return elements(setting, elements);
        }
        String text = text(raw);
        if (text == null) {
            return null;
        }
        if (setting.type() == SettingType.STATEMENTS) {
            return SqlScript.split(text, syntax);
        }
        return text.isBlank() ? List.of() : elements(setting, Arrays.asList(text.split(",", -1)));
    }

    /** Only for types whose text is their value; any other object would be mangled without a word. */
    static @Nullable String text(@Nullable Object raw) {
        if (raw instanceof char[] characters) {
            return new String(characters);
        }
        if (raw instanceof Enum<?> constant) {
            return constant.name();
        }
        if (raw instanceof Class<?> type) {
            return type.getName();
        }
        boolean plain = raw instanceof CharSequence || raw instanceof Number || raw instanceof Boolean;
        boolean location = raw instanceof Path || raw instanceof File || raw instanceof URI;
        return (plain || location) ? String.valueOf(raw) : null;
    }

    private static @Nullable List<?> elements(Setting setting, List<?> raw) {
        List<Object> typed = new ArrayList<>();
        for (Object element : raw) {
            Object value = single(setting, element);
            if (value == null) {
                return null;
            }
            typed.add(value);
        }
        return List.copyOf(typed);
    }

    private static @Nullable Boolean flag(String text) {
        return (text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")) ? Boolean.valueOf(text) : null;
    }

    private static @Nullable Integer integer(Setting setting, String text) {
        if (setting == Setting.TESTS_PER_EVICTION_RUN && text.equalsIgnoreCase("all")) {
            return 0;
        }
        try {
            return Integer.valueOf(text);
        } catch (NumberFormatException e) {
            return null;
        }
    }
}
