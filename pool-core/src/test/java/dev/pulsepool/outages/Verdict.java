package dev.pulsepool.outages;

import java.io.PrintWriter;
import java.io.StringWriter;
import org.opentest4j.TestAbortedException;

/** How a case ended, as text that can pass from one JVM to another. */
record Verdict(String text) {

    static final Verdict PASSED = new Verdict("");

    private static final String SKIPPED = "Skipped: ";

    static Verdict of(Throwable failure) {
        if (failure instanceof TestAbortedException) {
            return new Verdict(SKIPPED + failure.getMessage());
        }
        StringWriter trace = new StringWriter();
        failure.printStackTrace(new PrintWriter(trace));
        return new Verdict(trace.toString());
    }

    /** Surefire numbers dynamic tests, so the message carries the name. */
    void report(String name) {
        if (text.startsWith(SKIPPED)) {
            throw new TestAbortedException(text);
        }
        if (!equals(PASSED)) {
            throw new AssertionError(name + ": " + text);
        }
    }
}
