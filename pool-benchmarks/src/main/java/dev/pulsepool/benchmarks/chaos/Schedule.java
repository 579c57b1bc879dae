package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Tasks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Callable;
import org.slf4j.LoggerFactory;

/**
 * A seeded series of faults, on one thread. Every kind comes once before any comes again, and the first round is brief
 * and always complete. A fault lasts until there is evidence that it bit.
 */
abstract class Schedule<F extends Enum<F>> {
    private static final int MOST_STRETCH = 4;

    final Random random;
    final Violations violations = new Violations();

    private final List<F> kinds;
    private final List<String> steps = new ArrayList<>();
    private int stretch = 1;

    Schedule(Collection<F> kinds, long seed) {
        this.kinds = List.copyOf(kinds);
        random = new Random(seed);
    }

    /** Causes the fault and ends it. */
    abstract void strike(F fault) throws Exception;

    /** Goes on for this long, unless it waits for something in vain. */
    final void run(Duration length) throws Exception {
        long start = System.nanoTime();
        List<F> deck = new ArrayList<>();
        while (violations.count() == 0
                && (steps.size() < kinds.size() || Tasks.since(start).compareTo(length) < 0)) {
            if (deck.isEmpty()) {
                deck.addAll(kinds);
                Collections.shuffle(deck, random);
            }
            stretch = steps.size() < kinds.size() || random.nextBoolean() ? 1 : 1 + random.nextInt(MOST_STRETCH);
            play(deck.remove(0));
        }
    }

    final void play(F fault) throws Exception {
        steps.add(fault.name());
        LoggerFactory.getLogger(getClass()).info("{}", fault);
        strike(fault);
    }

    /** Keeps a fault up for a random time, in later rounds up to four times as long, and until the evidence is in. */
    final void hold(int leastMillis, int mostMillis, Callable<Boolean> evidence) throws Exception {
        long millis = (long) stretch * random.nextInt(leastMillis, mostMillis);
        long start = System.nanoTime();
        await("the fault bit", evidence);
        Tasks.sleep(Duration.ofMillis(millis).minus(Tasks.since(start)));
    }

    final void await(String what, Callable<Boolean> condition) throws Exception {
        if (violations.count() == 0 && !Patience.until(condition)) {
            violations.add("Waited in vain until " + what + ", after "
                    + steps.subList(Math.max(0, steps.size() - 3), steps.size()));
        }
    }

    /** Waits until each office has had a further write acknowledged. */
    final void awaitWrites(List<Office> offices) throws Exception {
        List<Callable<Boolean>> risen = offices.stream()
                .map(office -> Patience.rising(office.writes::get))
                .toList();
        for (int i = 0; i < offices.size(); i++) {
            await("\"" + offices.get(i).mode + "\" wrote again", risen.get(i));
        }
    }

    /** Leaves a moment of peace, and after the first round enough of it for the other schedules' faults to tell. */
    final void calm() throws InterruptedException {
        sleep(0, steps.size() > kinds.size() ? 10_000 : 1_000);
    }

    final void sleep(int leastMillis, int mostMillis) throws InterruptedException {
        Thread.sleep(random.nextInt(leastMillis, mostMillis));
    }

    final int struck() {
        return steps.size();
    }

    final String summary() {
        return steps.size() + " faults of " + Set.copyOf(steps).size() + " kinds";
    }
}
