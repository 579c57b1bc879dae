package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.CloseReason;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.support.Tasks;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.Pause;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;

/** What befalls the primary, the way to it, and the pools themselves. Each fault strikes all offices at once. */
final class PrimaryFaults extends Schedule<PrimaryFaults.Fault> {
    private static final int FEW_CONNECTIONS = 2;

    enum Fault {
        KILL,
        CUT,
        SILENCE,
        FORGET,
        REFUSE,
        RESTART,
        STALL,
        SLOW_ANSWERS,
        SLOW_LOGINS,
        QUEUED_LOGINS,
        USER_LIMIT,
        SERVER_LIMIT,
        LOCK_WAITS,
        RESIZE,
        SUSPEND,
        ROTATE,
        RETIRE,
        INTERRUPT
    }

    private final TestServer server;
    private final Losses losses;
    private final List<Office> offices;
    private final List<Books> books;
    private final List<FaultRelay> relays;
    private final List<PulseDataSource> pools;

    PrimaryFaults(Stage stage, List<Office> offices, long seed) {
        super(EnumSet.allOf(Fault.class), seed);
        this.offices = offices;
        server = stage.servers.primary();
        losses = stage.losses;
        books = offices.stream().flatMap(office -> office.books.stream()).toList();
        relays = books.stream().map(each -> each.relay).toList();
        pools = offices.stream().flatMap(office -> office.pools.stream()).toList();
    }

    @Override
    void strike(Fault fault) throws Exception {
        switch (fault) {
            case KILL -> breaking(() -> books.forEach(each -> each.database.killConnections()));
            case CUT -> breaking(() -> relays.forEach(FaultRelay::cutAll));
            case SILENCE -> {
                relays.forEach(FaultRelay::silenceAll);
                hold(500, 3_000, this::standsStill);
                relays.forEach(FaultRelay::restore);
            }
            case FORGET ->
                breaking(() -> {
                    relays.forEach(FaultRelay::silenceExisting);
                    sleep(500, 2_000);
                    // The server's side still holds its row locks.
                    relays.forEach(FaultRelay::cutAll);
                });
            case REFUSE ->
                breaking(() -> {
                    relays.forEach(FaultRelay::resetNew);
                    relays.forEach(FaultRelay::cutAll);
                    hold(200, 2_000, Patience.rising(this::dials));
                    relays.forEach(FaultRelay::restore);
                });
            case RESTART ->
                breaking(() -> {
                    server.stop();
                    server.start();
                });
            case STALL -> {
                try (Pause stalled = server.pause()) {
                    hold(1_500, 4_000, this::standsStill);
                }
            }
            case SLOW_ANSWERS -> {
                Duration latency = Duration.ofMillis(5L << random.nextInt(9));
                relays.forEach(relay -> relay.latency(latency));
                hold(500, 2_500, Patience.rising(() -> relays.get(0).roundTrips()));
                relays.forEach(relay -> relay.latency(Duration.ZERO));
            }
            case SLOW_LOGINS -> delayLogins(FaultRelay::delayConnects, random.nextInt(200, 3_000));
            case QUEUED_LOGINS -> delayLogins(FaultRelay::queueConnects, random.nextInt(100, 1_000));
            case USER_LIMIT -> {
                books.forEach(each -> each.limit(FEW_CONNECTIONS));
                redial(books.get(0)::refusesLogins);
                books.forEach(Books::liftLimit);
            }
            case SERVER_LIMIT -> limitServer();
            case LOCK_WAITS -> lockAccounts();
            case RESIZE -> {
                int size = random.nextInt(1, Office.SIZE);
                offices.forEach(office -> office.sizes.resize(size));
                hold(500, 1_000, () -> pools.get(0).statistics().open() <= size);
                offices.forEach(office -> office.sizes.resize(Office.SIZE));
            }
            case SUSPEND -> {
                Duration wait = Duration.ofMillis(random.nextInt(50));
                pools.forEach(pool -> pool.suspend(wait));
                hold(
                        0,
                        500,
                        () -> pools.stream().anyMatch(pool -> pool.statistics().waiting() > 0));
                pools.forEach(PulseDataSource::resume);
            }
            case ROTATE -> rotate();
            case RETIRE -> redial(() -> true);
            case INTERRUPT -> losses.during(this::interrupt);
        }
        // Half of the time the next fault comes before the pools have recovered.
        if (random.nextBoolean()) {
            awaitWrites(offices);
            calm();
        }
    }

    private void breaking(Tasks.Action fault) throws Exception {
        // Or an earlier fault may have left nothing to break.
        awaitWrites(offices);
        Callable<Boolean> broke = Patience.rising(() -> offices.stream()
                .mapToLong(office -> office.closed(CloseReason.BROKEN))
                .sum());
        losses.during(fault);
        await("a connection broke", broke);
    }

    private boolean standsStill() throws InterruptedException {
        long before = writes();
        Thread.sleep(300);
        return writes() == before;
    }

    private void delayLogins(BiConsumer<FaultRelay, Duration> how, int millis) throws Exception {
        relays.forEach(relay -> how.accept(relay, Duration.ofMillis(millis)));
        redial(() -> true);
        relays.forEach(relay -> relay.delayConnects(Duration.ZERO));
    }

    /** Makes every pool log in anew, since a fault of logins is nothing to one that is full. */
    private void redial(Callable<Boolean> evidence) throws Exception {
        Callable<Boolean> dialled = Patience.rising(this::dials);
        pools.forEach(PulseDataSource::retireAll);
        hold(500, 2_000, () -> dialled.call() && evidence.call());
    }

    /** PostgreSQL changes {@code max_connections} only at a restart, so there each database gets a limit. */
    private void limitServer() throws Exception {
        try (Connection admin = server.adminConnection()) {
            if (books.get(0).flavor.isPostgres()) {
                limitDatabases(admin, FEW_CONNECTIONS);
                redial(books.get(0)::refusesLogins);
                limitDatabases(admin, -1);
            } else {
                long usual = Sql.numbers(admin, "SELECT @@max_connections").get(0);
                Sql.execute(admin, "SET GLOBAL max_connections = " + FEW_CONNECTIONS * books.size());
                redial(books.get(0)::refusesLogins);
                Sql.execute(admin, "SET GLOBAL max_connections = " + usual);
            }
        }
    }

    private void limitDatabases(Connection admin, int limit) throws SQLException {
        for (Books each : books) {
            Sql.execute(admin, "ALTER DATABASE " + each.database.name() + " CONNECTION LIMIT " + limit);
        }
    }

    private void lockAccounts() throws Exception {
        List<Connection> holders = new ArrayList<>();
        for (Office office : offices) {
            Connection holder = office.books.get(office.books.size() - 1).connect();
            holders.add(holder);
            Books.lockAccounts(holder);
        }
        hold(500, 3_000, books.get(0)::hasLockWaits);
        for (Connection holder : holders) {
            holder.close();
        }
    }

    /** Passes over the pools that the starter has made, which have no provider of credentials. */
    private void rotate() throws Exception {
        String password = "rotated-" + random.nextLong();
        List<Books> rotating = offices.stream()
                .filter(office -> !office.mode.isGlobal())
                .map(office -> office.books.get(0))
                .toList();
        rotating.forEach(each -> server.setPassword(each.database.user(), password));
        // So that the old password is really tried.
        pools.forEach(pool -> pool.connections().stream().findFirst().ifPresent(first -> pool.evict(first.id())));
        hold(0, 1_000, rotating.get(0)::refusesLogins);
        rotating.forEach(each -> each.learn(password));
    }

    private void interrupt() throws Exception {
        Callable<Boolean> hit = () -> offices.stream().filter(Office::interrupt).count() > 0;
        for (int round = 0; round < 30; round++) {
            hit.call();
            sleep(1, 30);
        }
        await("an interrupt met a worker at work", hit);
    }

    private long writes() {
        return offices.stream().mapToLong(office -> office.writes.get()).sum();
    }

    private long dials() {
        return relays.stream().mapToLong(FaultRelay::dials).sum();
    }
}
