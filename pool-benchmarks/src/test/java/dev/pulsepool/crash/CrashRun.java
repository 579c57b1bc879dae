package dev.pulsepool.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.crash.Doubts.Stage;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.ForkedJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;

/** Puts a {@link Bank} through a seeded schedule of kills and cuts. The seed fixes the schedule, not the timing. */
final class CrashRun implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofSeconds(60);
    /** Each stage, and anywhere. */
    private static final int AIMS = Stage.values().length + 1;

    private enum Kill {
        PLAIN,
        /** One database refuses connections until the bank is up again and has tried to recover. */
        DATABASE_AWAY,
        /** The servers keep the dead bank's sessions, and the branches on them, until it is up again. */
        SESSIONS_LINGER
    }

    final Journal journal;
    final Doubts doubts;
    /** Counted while no bank runs, so only recovery can have ended them. */
    final Map<Stage, Integer> leftByKills = new EnumMap<>(Stage.class);

    private final List<Books> books;
    private final List<FaultRelay> relays;
    private final Path home;
    private final long seed;
    private final Random random;
    private ForkedJvm bank;
    private int kills;
    private int cuts;
    private int caughtByCuts;

    CrashRun(List<Books> books, Path home, long seed) throws IOException {
        this.books = books;
        this.home = home;
        this.seed = seed;
        relays = books.stream().map(each -> each.relay).toList();
        random = new Random(seed);
        journal = new Journal(home);
        doubts = new Doubts(books, home.resolve(Bank.LOG));
    }

    /** Cuts come before each kill and after the last, where no restart can make up for the running recovery. */
    void inflict(int killCount, int cutCount) throws Exception {
        List<Kill> plan = new ArrayList<>();
        for (int i = 0; i < killCount; i++) {
            plan.add(Kill.values()[i % Kill.values().length]);
        }
        Collections.shuffle(plan, random);
        startBank();
        for (Kill kill : plan) {
            while (cuts < cutCount * (kills + 1) / (killCount + 1)) {
                cut();
            }
            kill(kill, kills % AIMS);
        }
        // A transaction can move on between the aim and the kill.
        for (Stage stage : Stage.values()) {
            for (int extra = 0; extra < 5 && leftByKills.get(stage) == 0; extra++) {
                kill(Kill.PLAIN, stage.ordinal());
            }
        }
        while (cuts < cutCount) {
            cut();
        }
    }

    /** Ends the transfers and returns how long it took until nothing was left in doubt. */
    Duration settle() throws Exception {
        long start = System.nanoTime();
        Files.createFile(home.resolve(Bank.REST));
        await("the tellers rest", () -> !journal.read(Journal.Kind.RESTING).isEmpty());
        while (!isSettled() && Tasks.since(start).compareTo(PATIENCE) < 0) {
            Thread.sleep(50);
        }
        return Tasks.since(start);
    }

    int shownInDoubt() throws IOException {
        List<Long> counts = journal.read(Journal.Kind.SHOWN_IN_DOUBT);
        return counts.isEmpty() ? 0 : counts.get(counts.size() - 1).intValue();
    }

    @Override
    public String toString() {
        return kills + " kills left " + leftByKills + " in doubt; " + cuts + " cuts met " + caughtByCuts
                + " prepared transactions";
    }

    @Override
    public void close() {
        if (bank != null) {
            bank.close();
        }
    }

    private boolean isSettled() throws IOException {
        return doubts.prepared().isEmpty() && doubts.logged().isEmpty() && shownInDoubt() == 0;
    }

    private void cut() throws Exception {
        int target = random.nextInt(relays.size() + 1);
        freeze(random.nextInt(AIMS));
        for (Stage stage : Stage.values()) {
            caughtByCuts += doubts.take(stage);
        }
        (target < relays.size() ? List.of(relays.get(target)) : relays).forEach(FaultRelay::cutAll);
        thaw();
        cuts++;
    }

    private void kill(Kill kill, int aim) throws Exception {
        FaultRelay away = relays.get(random.nextInt(relays.size()));
        freeze(aim);
        relays.forEach(FaultRelay::silenceExisting);
        bank.close();
        kills++;
        if (kill != Kill.SESSIONS_LINGER) {
            relays.forEach(FaultRelay::cutAll);
        }
        for (Stage stage : Stage.values()) {
            leftByKills.merge(stage, doubts.take(stage), Integer::sum);
        }
        relays.forEach(FaultRelay::restore);
        if (kill == Kill.DATABASE_AWAY) {
            away.resetNew();
        }
        startBank();
        if (kill != Kill.PLAIN) {
            Thread.sleep(1000);
        }
        thaw();
    }

    /** Stops the traffic of a working bank: in the stage of that number, or anywhere if there is no such stage. */
    private void freeze(int aim) throws Exception {
        int delayMillis = random.nextInt(40);
        int committed = journal.read(Journal.Kind.COMMITTED).size();
        await("transfers go on", () -> journal.read(Journal.Kind.COMMITTED).size() >= committed + Bank.THREADS);
        Thread.sleep(delayMillis);
        await("a transaction is in the stage aimed at", () -> {
            relays.forEach(FaultRelay::silenceAll);
            // For the requests that the servers have already.
            Thread.sleep(10);
            if (aim >= Stage.values().length
                    || !doubts.fresh(Stage.values()[aim]).isEmpty()) {
                return true;
            }
            thaw();
            return false;
        });
    }

    private void thaw() {
        for (FaultRelay relay : relays) {
            relay.restore();
            relay.cutSilenced();
        }
    }

    private void startBank() throws Exception {
        long life = kills + 1;
        List<String> arguments = new ArrayList<>(List.of(home.toString(), Long.toString(seed), Long.toString(life)));
        arguments.addAll(books.get(0).settingsAs("first"));
        arguments.addAll(books.get(1).settingsAs("second"));
        bank = ForkedJvm.start(Bank.class, List.of("-Dbenchmarks.log=WARN", "-Xmx256m"), arguments);
        await("the bank has started", () -> journal.read(Journal.Kind.STARTED).contains(life));
    }

    private void await(String what, Callable<Boolean> condition) throws Exception {
        long start = System.nanoTime();
        while (!condition.call()) {
            assertThat(bank.isAlive() && Tasks.since(start).compareTo(PATIENCE) < 0)
                    .as("%s, after %d kills and %d cuts; see %s", what, kills, cuts, home.resolve(Bank.OUTPUT))
                    .isTrue();
            Thread.sleep(10);
        }
    }
}
