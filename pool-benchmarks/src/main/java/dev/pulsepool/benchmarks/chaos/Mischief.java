package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.CredentialsProvider.Credentials;
import dev.pulsepool.PulsePool;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.TestDatabase;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;

/** The seeded schedule of faults. Every kind comes once before any comes again. */
final class Mischief {
    enum Fault {
        KILL,
        CUT,
        SILENCE,
        FORGET,
        DELAY,
        REFUSE,
        RESTART,
        RESIZE,
        SUSPEND,
        ROTATE,
        RETIRE,
        INTERRUPT
    }

    private final PulsePool pool;
    private final FaultRelay relay;
    private final TestDatabase database;
    private final AtomicReference<Credentials> login;
    private final SizeWatch sizes;
    private final List<Thread> borrowers;
    private final Random random;
    private final List<Fault> deck = new ArrayList<>();
    private final Map<Fault, Integer> done = new EnumMap<>(Fault.class);

    Mischief(
            PulsePool pool,
            FaultRelay relay,
            TestDatabase database,
            AtomicReference<Credentials> login,
            SizeWatch sizes,
            List<Thread> borrowers,
            long seed) {
        this.pool = pool;
        this.relay = relay;
        this.database = database;
        this.login = login;
        this.sizes = sizes;
        this.borrowers = borrowers;
        this.random = new Random(seed);
    }

    /** Causes the next fault, ends it, and leaves a moment of calm. The next may well come before full recovery. */
    void strike() throws InterruptedException {
        if (deck.isEmpty()) {
            Collections.addAll(deck, Fault.values());
            Collections.shuffle(deck, random);
        }
        Fault fault = deck.remove(0);
        cause(fault);
        done.merge(fault, 1, Integer::sum);
        pause(100, 1_200);
    }

    private void cause(Fault fault) throws InterruptedException {
        switch (fault) {
            case KILL -> database.killConnections();
            case CUT -> relay.cutAll();
            case SILENCE -> {
                relay.silenceAll();
                pause(500, 6_000);
                relay.restore();
            }
            case FORGET -> {
                relay.silenceExisting();
                pause(500, 2_500);
                // The server's side still holds its row locks.
                relay.cutAll();
            }
            case DELAY -> {
                relay.latency(Duration.ofMillis(5 + random.nextInt(100)));
                relay.delayConnects(Duration.ofMillis(random.nextInt(500)));
                pause(500, 2_000);
                relay.latency(Duration.ZERO);
                relay.delayConnects(Duration.ZERO);
            }
            case REFUSE -> {
                relay.resetNew();
                relay.cutAll();
                pause(200, 2_500);
                relay.restore();
            }
            case RESTART -> {
                database.server().stop();
                database.server().start();
            }
            case RESIZE -> sizes.resize(2 + random.nextInt(SizeWatch.LARGEST - 1));
            case SUSPEND -> {
                pool.suspend(Duration.ofMillis(random.nextInt(1_000)));
                pause(0, 500);
                pool.resume();
            }
            case ROTATE -> rotate();
            case RETIRE -> pool.retireAll();
            case INTERRUPT -> {
                for (int round = 0; round < 50; round++) {
                    borrowers.get(random.nextInt(borrowers.size())).interrupt();
                    pause(1, 10);
                }
            }
        }
    }

    private void rotate() throws InterruptedException {
        String password = "rotated-" + random.nextLong();
        database.server().setPassword(database.user(), password);
        // So that the old password is really tried.
        pool.connections().stream().findFirst().ifPresent(connection -> pool.evict(connection.id()));
        pause(0, 1_000);
        login.set(new Credentials(database.user(), password));
    }

    private void pause(int leastMillis, int mostMillis) throws InterruptedException {
        Thread.sleep(leastMillis + random.nextInt(mostMillis - leastMillis));
    }

    Map<Fault, Integer> done() {
        return done;
    }
}
