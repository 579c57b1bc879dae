package dev.pulsepool.fuzz;

import dev.pulsepool.testkit.ForkedJvm;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.ThrowingConsumer;

/**
 * Tries properties on seeded input. {@code -Dtest.fuzz.seed} gives other input, {@code -Dtest.fuzz.times} multiplies
 * the rounds and lengthens the longest input, and {@code -Dtest.fuzz.only} picks the properties whose names contain it.
 */
public final class Fuzz {
    private static final long SEED = Long.getLong("test.fuzz.seed", 1);
    private static final int TIMES = Integer.getInteger("test.fuzz.times", 1);
    private static final String ONLY = System.getProperty("test.fuzz.only", "");
    private static final List<String> OPTIONS = List.of("-Xmx128m", "-Xss512k");
    // Of processor time, which a busy machine does not use up.
    private static final Duration ROUND_CAP = Duration.ofSeconds(15);
    private static final Duration OVERALL_CAP = Duration.ofMinutes(5);

    /** Work that grows with the square of this length goes beyond the cap on a round. */
    public static final int HUGE = TIMES > 1 ? 1 << 20 : 1 << 18;

    private Fuzz() {}

    /** Tries each {@link Property} of the class in a JVM whose heap, stack and time are capped. */
    public static void run(Class<?> properties) {
        try (ForkedJvm jvm = ForkedJvm.start(Fuzz.class, OPTIONS, List.of(properties.getName()))) {
            System.out.print(jvm.output(OVERALL_CAP.multipliedBy(TIMES)));
        }
    }

    /** Tries one property in this JVM, and returns how often. */
    public static int repeat(int rounds, ThrowingConsumer<Round> property) {
        for (int number = 0; number < rounds * TIMES; number++) {
            Round round = new Round(SEED, number);
            try {
                property.accept(round);
            } catch (Throwable e) {
                throw new AssertionError(round.toString(), e instanceof InvocationTargetException ? e.getCause() : e);
            }
        }
        return rounds * TIMES;
    }

    public static void main(String[] arguments) throws Exception {
        List<Method> properties = Stream.of(Class.forName(arguments[0]).getDeclaredMethods())
                .filter(method -> method.isAnnotationPresent(Property.class))
                .sorted(Comparator.comparing(Method::getName))
                .toList();
        boolean hold = !properties.isEmpty();
        for (Method property : properties) {
            hold &= !property.getName().contains(ONLY) || holds(property);
        }
        System.exit(hold ? 0 : 1);
    }

    private static boolean holds(Method property) throws InterruptedException {
        record Running(Round round, long since) {}
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        AtomicReference<Running> running = new AtomicReference<>();
        AtomicBoolean held = new AtomicBoolean();
        property.setAccessible(true);
        Runnable rounds = () -> {
            int count = repeat(property.getAnnotation(Property.class).rounds(), round -> {
                running.set(new Running(round, threads.getCurrentThreadCpuTime()));
                property.invoke(null, round);
            });
            System.out.println(property.getName() + " held in " + count + " rounds");
            held.set(true);
        };
        Thread worker = new Thread(rounds, property.getName());
        worker.setDaemon(true);
        worker.start();
        while (worker.isAlive()) {
            worker.join(500);
            long used = threads.getThreadCpuTime(worker.getId());
            Running now = running.get();
            if (now != null && used - now.since() > ROUND_CAP.toNanos()) {
                AssertionError late = new AssertionError(property.getName() + " does not end: " + now.round());
                late.setStackTrace(worker.getStackTrace());
                throw late;
            }
        }
        return held.get();
    }
}
