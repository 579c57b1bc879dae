package dev.pulsepool.dropin;

import dev.pulsepool.dropin.Difference.Seen;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.stream.Stream;

/** Runs probes on the former pool and on this one, and collects where their effects differ. */
final class Comparison {
    /** Stands for keys with which the former pool itself gave no connection. */
    static final String NEVER_WORKED = "never worked";

    private static final String ERROR = "error";
    private static final int AT_A_TIME = 40;

    // A slow machine can make "throws" look like "waits". A true difference is still there with a longer window.
    private static final List<Long> WINDOWS_MILLIS = List.of(900L, 2500L, 6000L);

    private Comparison() {}

    static List<Seen> of(List<Configuration> configurations, Function<Configuration, Collection<Probe>> probes)
            throws Exception {
        List<Callable<List<Seen>>> runs = new ArrayList<>();
        configurations.forEach(each -> probes.apply(each).forEach(probe -> runs.add(() -> settled(each, probe))));
        ExecutorService threads = Executors.newFixedThreadPool(AT_A_TIME);
        try {
            List<Seen> differences = new ArrayList<>();
            for (Future<List<Seen>> run : threads.invokeAll(runs)) {
                differences.addAll(run.get());
            }
            return differences;
        } finally {
            threads.shutdownNow();
        }
    }

    static boolean isAllowed(Seen seen) {
        return Stream.of(Difference.values()).anyMatch(difference -> difference.explains(seen));
    }

    private static List<Seen> settled(Configuration configuration, Probe probe) throws Exception {
        List<Seen> differences = List.of();
        for (long window : WINDOWS_MILLIS) {
            differences = once(configuration, probe, window);
            if (differences.stream()
                    .allMatch(seen -> isAllowed(seen)
                            || (seen.aspect().equals(NEVER_WORKED)
                                    && !seen.former().toString().contains("waits")))) {
                break;
            }
        }
        return differences;
    }

    private static List<Seen> once(Configuration configuration, Probe probe, long window) throws Exception {
        Map<String, Object> former = effects(new Subject(configuration, true, window), probe, window);
        if (!former.getOrDefault(Probe.LENDS, "yes").equals("yes")) {
            return List.of(new Seen(configuration, NEVER_WORKED, former.get(Probe.LENDS), ""));
        }
        if (!former.get(ERROR).equals("none")) {
            return List.of(new Seen(configuration, NEVER_WORKED, former.get(ERROR), ""));
        }
        Map<String, Object> ours = effects(new Subject(configuration, false, window), probe, window);
        return former.keySet().stream()
                .filter(aspect -> !Objects.equals(former.get(aspect), ours.get(aspect)))
                .filter(aspect -> ours.containsKey(aspect))
                .map(aspect -> new Seen(configuration, aspect, former.get(aspect), ours.get(aspect)))
                .toList();
    }

    private static Map<String, Object> effects(Subject subject, Probe probe, long window) throws Exception {
        Map<String, Object> effects = new ConcurrentHashMap<>();
        Thread observer = new Thread(() -> {
            try (subject) {
                probe.observe(subject, effects);
            } catch (Exception e) {
                effects.put(ERROR, e.toString());
            }
        });
        observer.setDaemon(true);
        observer.start();
        observer.join(10 * window + 10_000);
        if (observer.isAlive()) {
            effects.put(
                    ERROR,
                    "hangs in "
                            + Stream.of(observer.getStackTrace())
                                    .limit(12)
                                    .map(StackTraceElement::getMethodName)
                                    .toList());
            observer.interrupt();
        }
        effects.putIfAbsent(ERROR, "none");
        return Map.copyOf(effects);
    }
}
