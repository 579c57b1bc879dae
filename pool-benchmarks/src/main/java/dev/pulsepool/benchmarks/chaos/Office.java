package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PoolStatistics;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.chaos.Ledger.Fate;
import dev.pulsepool.testkit.FaultRelay;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.springframework.transaction.PlatformTransactionManager;

/** The pool of one mode, or its two under XA, with the workers and what they have seen. */
final class Office {
    static final int SIZE = 4;
    static final Duration BORROW_TIMEOUT = Duration.ofSeconds(2);

    private static final int TELLERS = 3;

    final Mode mode;
    final List<Books> books;
    final List<PulseDataSource> pools;
    final PlatformTransactionManager manager;
    final Losses losses;
    final Violations violations = new Violations();
    final Auditor auditor;
    final SizeWatch sizes;
    final List<Ledger> ledgers;
    final AtomicLong writes = new AtomicLong();
    final AtomicLong readsOnPrimary = new AtomicLong();
    final AtomicLong readsOnReplicas = new AtomicLong();

    // Filled before any fault begins.
    private final List<Worker> workers = new ArrayList<>();
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean open = true;

    Office(Mode mode, Stage stage, List<PulseDataSource> pools, PlatformTransactionManager manager, Duration longest) {
        this.mode = mode;
        this.pools = pools;
        this.manager = manager;
        books = stage.booksOf(mode);
        losses = stage.losses;
        auditor = new Auditor(pools.get(0), books.get(0), violations);
        sizes = new SizeWatch(pools.get(0), auditor, books.get(0).relay, violations);
        int capacity = Math.toIntExact(longest.toSeconds() * Worker.MOST_WRITES_A_SECOND);
        ledgers = IntStream.range(0, TELLERS + Clerk.Habit.values().length)
                .mapToObj(worker -> new Ledger(worker, capacity))
                .toList();
    }

    void start(SplittableRandom seeds) {
        for (Ledger ledger : ledgers) {
            Worker worker = ledger.worker < TELLERS
                    ? new Teller(this, ledger, seeds.split())
                    : new Clerk(this, ledger, seeds.split(), Clerk.Habit.values()[ledger.worker - TELLERS]);
            Thread thread = new Thread(worker, Footprint.RIG_THREADS + "worker");
            thread.setDaemon(true);
            thread.start();
            workers.add(worker);
            threads.add(thread);
        }
    }

    boolean isOpen() {
        return open;
    }

    /** Interrupts all workers, and returns whether one was at work. */
    boolean interrupt() {
        boolean atWork = workers.stream().anyMatch(worker -> !worker.isResting());
        threads.forEach(Thread::interrupt);
        return atWork;
    }

    /** The connections to the primary that were closed for this reason. */
    long closed(CloseReason reason) {
        return pools.stream()
                .mapToLong(pool -> pool.statistics().closed(reason))
                .sum();
    }

    /** Lets the workers end. */
    void close() {
        open = false;
    }

    void checkRecovery() throws Exception {
        violations.require(Patience.until(() -> threads.stream().noneMatch(Thread::isAlive)), "A worker is stuck");
        for (int i = 0; i < pools.size(); i++) {
            PulseDataSource pool = pools.get(i);
            FaultRelay relay = books.get(i).relay;
            boolean whole = Patience.until(() -> {
                PoolStatistics counts = pool.statistics();
                return pool.heartbeat().up()
                        && counts.idle() == SIZE
                        && counts.handles() == 0
                        && pool.inDoubt().isEmpty()
                        && relay.openClientSockets() <= SIZE + SizeWatch.OWN_SOCKETS;
            });
            violations.require(
                    whole,
                    "The pool did not recover: %s, %s, %d sockets, in doubt %s"
                            .formatted(pool.statistics(), pool.heartbeat(), relay.openClientSockets(), pool.inDoubt()));
        }
    }

    @Override
    public String toString() {
        return "%,d writes acknowledged, %,d undone, %,d in doubt; %,d reads%s"
                .formatted(
                        count(Fate.ACKNOWLEDGED),
                        count(Fate.UNDONE),
                        count(Fate.IN_DOUBT),
                        readsOnPrimary.get() + readsOnReplicas.get(),
                        mode.hasReplicas ? ", %,d on replicas".formatted(readsOnReplicas.get()) : "");
    }

    private long count(Fate fate) {
        return ledgers.stream().mapToLong(ledger -> ledger.count(fate)).sum();
    }
}
