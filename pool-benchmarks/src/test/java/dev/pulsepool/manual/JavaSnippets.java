package dev.pulsepool.manual;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Compiles a snippet against the real classes. One that starts with an annotation is a method, any other a body. */
final class JavaSnippets implements AutoCloseable {
    private static final String CLASS = """
            import static org.junit.jupiter.api.Assertions.*;
            import dev.pulsepool.*;
            import java.nio.file.*;
            import java.sql.Connection;
            import java.util.*;
            import org.springframework.boot.context.properties.ConfigurationProperties;
            import org.springframework.context.annotation.Bean;

            class Snippet {
                javax.sql.DataSource dataSource;
                PulsePool pool;
                PulsePool otherPool;
                %s
            }
            """;

    private final JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    // Shared, so that the jars are opened once.
    private final StandardJavaFileManager files = compiler.getStandardFileManager(null, null, null);

    void compile(String snippet, Path directory) throws IOException {
        String member = snippet.startsWith("@") ? snippet : "void run() throws Exception {\n" + snippet + "\n}";
        Path source = Files.writeString(directory.resolve("Snippet.java"), CLASS.formatted(member));
        List<String> options =
                List.of("-proc:none", "-d", directory.toString(), "-cp", System.getProperty("java.class.path"));
        StringWriter errors = new StringWriter();

        boolean compiled = compiler.getTask(errors, files, null, options, null, files.getJavaFileObjects(source))
                .call();

        assertThat(compiled).withFailMessage(errors::toString).isTrue();
    }

    @Override
    public void close() throws IOException {
        files.close();
    }
}
