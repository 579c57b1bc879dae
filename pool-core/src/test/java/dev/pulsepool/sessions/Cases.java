package dev.pulsepool.sessions;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs the cases of one test on one database, and reports all that fail. */
final class Cases {

    interface Body<T> {
        void run(T input) throws Exception;
    }

    private Cases() {}

    static <T> void each(List<T> inputs, Body<T> body) {
        Map<String, T> named = new LinkedHashMap<>();
        inputs.forEach(input -> named.put(String.valueOf(input), input));
        each(named, body);
    }

    static <T> void each(Map<String, T> inputs, Body<T> body) {
        Map<String, Throwable> failures = new LinkedHashMap<>();
        inputs.forEach((name, input) -> {
            try {
                body.run(input);
            } catch (Exception | AssertionError e) {
                failures.put(name, e);
            }
        });
        if (!failures.isEmpty()) {
            StringBuilder report = new StringBuilder(failures.size() + " of " + inputs.size() + " cases fail:");
            failures.forEach((name, failure) -> report.append("\n  <")
                    .append(name)
                    .append("> ")
                    .append(String.valueOf(failure.getMessage()).strip().replaceAll("\\s+", " ")));
            throw new AssertionError(
                    report.toString(), failures.values().iterator().next());
        }
    }
}
