package dev.pulsepool.section;

import dev.pulsepool.settings.Secrets;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Puts failures and times into words for logs, errors and health. */
public final class Failures {

    private static final Pattern LINE_BREAKS = Pattern.compile("[\\s\\p{Cntrl}\\u0085\\u2028\\u2029]+");
    private static final int LONGEST_MESSAGE = 300;
    private static final int DEEPEST_CAUSE = 16;

    private Failures() {}

    /** One line without secrets: the message, and its root cause where that adds something. */
    public static String describe(Throwable failure) {
        Throwable root = failure;
        for (int depth = 0; root.getCause() != null && depth < DEEPEST_CAUSE; depth++) {
            root = root.getCause();
        }
        String message = firstLine(failure);
        String rootMessage = firstLine(root);
        return message.contains(rootMessage) ? message : message + " (" + rootMessage + ")";
    }

    private static String firstLine(Throwable failure) {
        String text = failure.getMessage() != null ? failure.getMessage() : failure.toString();
        return oneLine(Secrets.maskUrl(text.strip().lines().findFirst().orElse("")));
    }

    /** Others' text, made short and unable to forge a log line. */
    public static String oneLine(String text) {
        String line = LINE_BREAKS.matcher(text).replaceAll(" ");
        return line.length() > LONGEST_MESSAGE ? line.substring(0, LONGEST_MESSAGE) + "..." : line;
    }

    /** A thread's name as one line. Virtual threads have none by default. */
    public static String nameOf(Thread thread) {
        return oneLine(thread.getName().isEmpty() ? "#" + thread.getId() : thread.getName());
    }

    public static String duration(long nanos) {
        long millis = TimeUnit.NANOSECONDS.toMillis(nanos);
        return millis < 10_000 ? millis + " ms" : millis / 1000 + " s";
    }
}
