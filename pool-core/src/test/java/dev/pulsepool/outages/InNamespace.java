package dev.pulsepool.outages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.ForkedJvm;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.NetworkNamespace;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.opentest4j.TestAbortedException;

/** Runs cases in a network namespace of their own, where they may drop packets, and brings their verdicts back. */
final class InNamespace {

    private InNamespace() {}

    static Stream<DynamicTest> run(Class<? extends Supplier<Cases>> plan) throws IOException {
        try {
            // Inside, nothing can be downloaded.
            Cases.DRIVERS.forEach(JdbcFlavor::server);
        } catch (TestAbortedException ignored) {
            // The cases on that server skip by themselves.
        }
        Path file = Files.createTempFile("pulsepool-verdicts", ".properties");
        try (ForkedJvm jvm = NetworkNamespace.start(InNamespace.class, List.of(plan.getName(), file.toString()))) {
            System.out.print(jvm.output(Cases.LIMIT.plusMinutes(1)));
            Properties texts = new Properties();
            try (InputStream in = Files.newInputStream(file)) {
                texts.load(in);
            }
            Map<String, Verdict> verdicts = new TreeMap<>();
            texts.forEach((name, text) -> verdicts.put((String) name, new Verdict((String) text)));
            assertThat(verdicts).isNotEmpty();
            return Cases.tests(verdicts);
        } finally {
            Files.delete(file);
        }
    }

    public static void main(String[] arguments) throws Exception {
        Supplier<?> plan = (Supplier<?>)
                Class.forName(arguments[0]).getDeclaredConstructor().newInstance();
        Properties texts = new Properties();
        ((Cases) plan.get()).verdicts().forEach((name, verdict) -> texts.put(name, verdict.text()));
        try (OutputStream out = Files.newOutputStream(Path.of(arguments[1]))) {
            texts.store(out, null);
        }
        System.exit(0);
    }
}
