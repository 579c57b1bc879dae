package dev.pulsepool.settings;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Repeats a user's input in a message: on one line, of bounded length and without secrets. */
public final class Echo {
    private static final int LONGEST = 200;

    private Echo() {}

    public static String key(String spelling) {
        return text(Secrets.maskUrl(spelling));
    }

    static String value(Key key, @Nullable Object value) {
        String text = value instanceof Duration duration ? Durations.format(duration) : String.valueOf(value);
        return '"' + text(Secrets.abridge(key.canonical(), Secrets.mask(key, text))) + '"';
    }

    public static String text(String text) {
        StringBuilder safe = new StringBuilder();
        text.codePoints().limit(LONGEST).forEach(c -> safe.append(escape(c)));
        return text.codePointCount(0, text.length()) > LONGEST ? safe + "..." : safe.toString();
    }

    private static String escape(int c) {
        return switch (Character.getType(c)) {
            case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                c == '\n' ? "\\n" : String.format("\\u%04x", c);
            default -> Character.toString(c);
        };
    }
}
