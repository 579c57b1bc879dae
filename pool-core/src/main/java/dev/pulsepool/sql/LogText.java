package dev.pulsepool.sql;

import java.util.List;
import java.util.Locale;

/** The parts of a log line that come from others. */
final class LogText {

    private static final int LONGEST = 4096;
    private static final String HANDLES = "dev.pulsepool.jdbc.";
    private static final List<String> PLUMBING = List.of(
            HANDLES,
            "java.",
            "jdk.",
            "sun.",
            "com.sun.",
            "org.springframework.",
            "org.hibernate.",
            "org.apache.ibatis.",
            "org.mybatis.",
            "org.jooq.",
            "org.jdbi.",
            "com.baomidou.");

    private LogText() {}

    /** Cuts text short, and escapes whatever could end a line, move a cursor or turn the writing direction. */
    static String safe(String text) {
        StringBuilder line = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            if (line.length() >= LONGEST) {
                return line.append("...").toString();
            }
            char c = text.charAt(i);
            switch (Character.getType(c)) {
                case Character.CONTROL, Character.FORMAT, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                    line.append(c == '\n' ? "\\n" : String.format(Locale.ROOT, "\\u%04x", (int) c));
                default -> line.append(c);
            }
        }
        return line.toString();
    }

    /** The nearest frame that is neither the pool's, the JDK's nor a data access library's. */
    static String caller() {
        return StackWalker.getInstance()
                .walk(frames -> frames.dropWhile(frame -> !frame.getClassName().startsWith(HANDLES))
                        .filter(frame -> PLUMBING.stream().noneMatch(frame.getClassName()::startsWith))
                        .findFirst())
                .map(frame -> safe(frame.getClassName() + "." + frame.getMethodName() + "(" + frame.getFileName() + ":"
                        + frame.getLineNumber() + ")"))
                .orElse("unknown code");
    }
}
