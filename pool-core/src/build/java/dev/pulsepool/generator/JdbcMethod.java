package dev.pulsepool.generator;

import com.sun.source.util.JavacTask;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.lang.model.element.ExecutableElement;
import javax.lang.model.element.Modifier;
import javax.lang.model.util.ElementFilter;
import javax.lang.model.util.Elements;
import javax.tools.ToolProvider;

/** A method of a {@code java.sql} interface, with its types as source text. */
record JdbcMethod(
        String name,
        String typeParameters,
        String result,
        List<String> parameterTypes,
        boolean throwsSqlException,
        boolean deprecated) {

    /** The compiler's view of Java 17. Reflection would show the methods of whichever JDK runs the build. */
    private static final Elements JAVA_17 = ((JavacTask) ToolProvider.getSystemJavaCompiler()
                    .getTask(null, null, null, List.of("--release", "17", "-proc:none"), null, null))
            .getElements();

    /** The instance methods that the interface itself declares, default ones included, in a fixed order. */
    static List<JdbcMethod> declaredBy(String simpleName) {
        return ElementFilter.methodsIn(
                        JAVA_17.getTypeElement("java.sql." + simpleName).getEnclosedElements())
                .stream()
                .filter(method -> method.getModifiers().contains(Modifier.PUBLIC))
                .filter(method -> !method.getModifiers().contains(Modifier.STATIC))
                .map(JdbcMethod::of)
                .sorted(Comparator.comparing(JdbcMethod::name).thenComparing(JdbcMethod::parameters))
                .toList();
    }

    private static JdbcMethod of(ExecutableElement method) {
        return new JdbcMethod(
                method.getSimpleName().toString(),
                method.getTypeParameters().isEmpty()
                        ? ""
                        : method.getTypeParameters().stream()
                                .map(Object::toString)
                                .collect(Collectors.joining(", ", "<", "> ")),
                SourceFile.simpleNames(method.getReturnType().toString()),
                method.getParameters().stream()
                        .map(parameter ->
                                SourceFile.simpleNames(parameter.asType().toString()))
                        .toList(),
                !method.getThrownTypes().isEmpty(),
                JAVA_17.isDeprecated(method));
    }

    String parameters() {
        return IntStream.range(0, parameterTypes.size())
                .mapToObj(i -> parameterTypes.get(i) + " a" + i)
                .collect(Collectors.joining(", "));
    }

    String arguments() {
        return IntStream.range(0, parameterTypes.size()).mapToObj(i -> "a" + i).collect(Collectors.joining(", "));
    }
}
