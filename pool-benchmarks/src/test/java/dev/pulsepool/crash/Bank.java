package dev.pulsepool.crash;

import dev.pulsepool.benchmarks.xa.XaApp;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.support.TransactionTemplate;

/** The JVM that gets killed. It moves money between two databases until told to rest, and lives on for recovery. */
public final class Bank {
    static final String NODE = "bank-1";
    static final int THREADS = 4;
    static final String LOG = "log";
    static final String OUTPUT = "bank.log";
    static final String REST = "rest";

    private static final Logger LOGGER = LoggerFactory.getLogger(Bank.class);

    private final Journal journal;
    private final AtomicLong ids;
    private final TransactionTemplate transaction;
    private final JdbcTemplate first;
    private final JdbcTemplate second;
    private volatile boolean resting;

    private Bank(XaApp app, Journal journal, long firstId) {
        this.journal = journal;
        ids = new AtomicLong(firstId);
        transaction = new TransactionTemplate(app.manager());
        first = new JdbcTemplate(app.pool("first"));
        second = new JdbcTemplate(app.pool("second"));
    }

    /** Takes the run's directory, the seed, the number of this life, and then the pools' settings. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path home = Path.of(arguments[0]);
        long seed = Long.parseLong(arguments[1]);
        int life = Integer.parseInt(arguments[2]);
        // The output of every life goes to one file, which a failed run leaves behind.
        System.setErr(new PrintStream(new FileOutputStream(home.resolve(OUTPUT).toFile(), true), true));
        System.err.println("Life " + life);

        XaApp app = XaApp.start(NODE, home.resolve(LOG), List.of(arguments).subList(3, arguments.length));
        Journal journal = new Journal(home);
        Bank bank = new Bank(app, journal, life * 1_000_000_000L);
        Random seeds = new Random(seed + life);
        List<Thread> tellers = IntStream.range(0, THREADS)
                .mapToObj(teller -> new Random(seeds.nextLong()))
                .map(random -> new Thread(() -> bank.work(random)))
                .toList();
        tellers.forEach(Thread::start);
        journal.write(Journal.Kind.STARTED, life);

        int shown = -1;
        while (true) {
            int inDoubt = app.pool("first").inDoubt().size()
                    + app.pool("second").inDoubt().size();
            if (inDoubt != shown) {
                shown = inDoubt;
                journal.write(Journal.Kind.SHOWN_IN_DOUBT, shown);
            }
            if (!bank.resting && Files.exists(home.resolve(REST))) {
                bank.resting = true;
                for (Thread teller : tellers) {
                    teller.join();
                }
                journal.write(Journal.Kind.RESTING, life);
            }
            Thread.sleep(20);
        }
    }

    private void work(Random random) {
        while (!resting) {
            long id = ids.incrementAndGet();
            Journal.Kind outcome = transfer(id, random);
            journal.write(outcome, id);
        }
    }

    private Journal.Kind transfer(long id, Random random) {
        int amount = random.nextInt(1, 100) * (random.nextBoolean() ? 1 : -1);
        boolean regretted = random.nextInt(10) == 0;
        AtomicBoolean committing = new AtomicBoolean();
        try {
            transaction.executeWithoutResult(status -> {
                // Always in this order, since neither server could see a deadlock that spans both.
                book(first, id, random.nextInt(Books.ACCOUNTS), -amount);
                book(second, id, random.nextInt(Books.ACCOUNTS), amount);
                if (regretted) {
                    status.setRollbackOnly();
                }
                committing.set(!regretted);
            });
            return regretted ? Journal.Kind.ROLLED_BACK : Journal.Kind.COMMITTED;
        } catch (RuntimeException failure) {
            LOGGER.warn("Transfer {} failed: {}", id, failure.toString());
            // A pool that fails fast would otherwise keep a core busy.
            LockSupport.parkNanos(20_000_000);
            return !committing.get() || failure instanceof UnexpectedRollbackException
                    ? Journal.Kind.ROLLED_BACK
                    : Journal.Kind.UNKNOWN;
        }
    }

    private static void book(JdbcTemplate books, long id, int account, int amount) {
        books.update("UPDATE accounts SET balance = balance + ? WHERE id = ?", amount, account);
        books.update("INSERT INTO transfers VALUES (?, ?)", id, amount);
    }
}
