package dev.pulsepool.spring.endpoint;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Picks the application's own frame from a stack. */
final class ApplicationFrames {

    private static final Pattern LIBRARY = Pattern.compile("(java|javax|jakarta|jdk|sun|kotlin|kotlinx|reactor|oracle"
            + "|dev\\.pulsepool|net\\.ttddyy|ch\\.qos|io\\.(micrometer|opentelemetry|netty)"
            + "|com\\.(sun|mysql|microsoft\\.sqlserver|baomidou|p6spy)"
            + "|org\\.(springframework|hibernate|apache|eclipse|mybatis|jooq|jdbi|mariadb|postgresql|h2|slf4j))\\.");

    private final List<String> prefixes;

    /** @param packages those that Boot takes for the application's */
    ApplicationFrames(List<String> packages) {
        prefixes = packages.stream().map(name -> name + ".").toList();
    }

    /** The innermost frame in the application's packages, or else in no well-known library. */
    @Nullable
    String firstIn(List<StackTraceElement> stack) {
        String own = first(stack, type -> prefixes.stream().anyMatch(type::startsWith));
        return own != null ? own : first(stack, type -> !LIBRARY.matcher(type).lookingAt());
    }

    private static @Nullable String first(List<StackTraceElement> stack, Predicate<String> wanted) {
        return stack.stream()
                // Generated proxies and lambdas have no source to look at.
                .filter(frame -> !frame.getClassName().contains("$$") && wanted.test(frame.getClassName()))
                .findFirst()
                .map(ApplicationFrames::text)
                .orElse(null);
    }

    static String text(StackTraceElement frame) {
        return frame.getClassName() + "." + frame.getMethodName() + ":" + frame.getLineNumber();
    }
}
