package dev.pulsepool.outages;

import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.since;
import static java.time.Duration.ofMinutes;

import dev.pulsepool.testkit.JdbcFlavor;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/**
 * Cases that run all at once, each on a thread of its own, and become one test each. They mostly wait, and there are
 * too many for JUnit's workers. They can share one fault, which begins once all of them are {@link Trial#ready()}.
 */
final class Cases {

    /** One flavor for each of the three drivers. */
    static final List<JdbcFlavor> DRIVERS = List.of(JdbcFlavor.MYSQL, JdbcFlavor.MARIADB, JdbcFlavor.POSTGRESQL);

    static final Duration LIMIT = ofMinutes(4);

    interface Body {
        void run(Trial trial) throws Exception;
    }

    interface Fault {
        void run() throws Exception;
    }

    private record Case(JdbcFlavor flavor, Contender contender, Body body) {}

    private final Map<String, Case> cases = new LinkedHashMap<>();
    private Fault fault = () -> {};

    static Stream<DynamicTest> each(List<JdbcFlavor> flavors, List<Contender> contenders, Body body) {
        return new Cases().add("", flavors, contenders, body).run();
    }

    Cases add(String name, List<JdbcFlavor> flavors, List<Contender> contenders, Body body) {
        for (JdbcFlavor flavor : flavors) {
            for (Contender contender : contenders) {
                cases.put((name + " [" + flavor + ", " + contender + "]").strip(), new Case(flavor, contender, body));
            }
        }
        return this;
    }

    Cases sharing(Fault shared) {
        fault = shared;
        return this;
    }

    Stream<DynamicTest> run() {
        return tests(verdicts());
    }

    static Stream<DynamicTest> tests(Map<String, Verdict> verdicts) {
        return verdicts.entrySet().stream()
                .map(each -> DynamicTest.dynamicTest(
                        each.getKey(), () -> each.getValue().report(each.getKey())));
    }

    /** Runs the cases to their end. */
    Map<String, Verdict> verdicts() {
        CountDownLatch unready = new CountDownLatch(cases.size());
        Future<?> shared = inBackground(() -> {
            unready.await();
            fault.run();
            return null;
        });
        Map<String, Future<Verdict>> running = new LinkedHashMap<>();
        cases.forEach((name, each) -> running.put(name, inBackground(() -> {
            try (Trial trial = new Trial(each.flavor(), each.contender(), unready, shared)) {
                each.body().run(trial);
                return Verdict.PASSED;
            } catch (Exception | AssertionError e) {
                return Verdict.of(e);
            }
        })));
        long start = System.nanoTime();
        Map<String, Verdict> verdicts = new LinkedHashMap<>();
        running.forEach((name, verdict) -> {
            try {
                verdicts.put(name, verdict.get(LIMIT.minus(since(start)).toNanos(), TimeUnit.NANOSECONDS));
            } catch (ExecutionException | TimeoutException | InterruptedException e) {
                verdict.cancel(true);
                verdicts.put(name, Verdict.of(e));
            }
        });
        shared.cancel(true);
        return verdicts;
    }
}
