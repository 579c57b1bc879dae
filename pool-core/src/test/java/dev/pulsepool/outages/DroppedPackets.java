package dev.pulsepool.outages;

import static dev.pulsepool.Databases.query;
import static dev.pulsepool.outages.Waiting.inBackground;
import static dev.pulsepool.outages.Waiting.resultOf;
import static dev.pulsepool.outages.Waiting.sleepUntil;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.pulsepool.testkit.PacketLoss;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/** Lost hosts and partitions. Each case's relay stands for a host, whose packets it drops. */
final class DroppedPackets implements Supplier<Cases> {

    private static final Duration FREED_WITHIN = ofSeconds(30);

    @Override
    public Cases get() {
        Cases cases = new Cases()
                .add("a resting transaction outlives 40 s", Cases.DRIVERS, Contender.ALL, DroppedPackets::longPartition)
                .add("a partition of 15 s ends nothing", Cases.DRIVERS, Contender.ALL, DroppedPackets::shortPartition)
                .add(
                        "host lost during a call",
                        Cases.DRIVERS,
                        Contender.OURS,
                        trial -> lostDuringCall(trial, PacketLoss::ofAll))
                .add(
                        "connection lost during a call",
                        Cases.DRIVERS,
                        Contender.OURS,
                        trial -> lostDuringCall(trial, PacketLoss::ofOpenConnections))
                .add(
                        "an export goes on while no connect is answered",
                        Cases.DRIVERS,
                        Contender.ALL,
                        trial -> Export.receivesAllRows(
                                trial, 400, relay -> trial.own(PacketLoss.ofNewConnections(relay.port()))));
        // A pool of one has no idle connection to beat on.
        for (int size : List.of(1, 3)) {
            cases.add(
                    "host lost just before a call, pool of " + size,
                    Cases.DRIVERS,
                    Contender.OURS,
                    trial -> lostBeforeCall(trial, size));
        }
        return cases;
    }

    private static void longPartition(Trial trial) throws Exception {
        int port = trial.relay().port();
        RestingTransaction transaction = new RestingTransaction(trial, trial.start(trial.pool(port)));
        trial.ready();

        try (PacketLoss loss = PacketLoss.ofAll(port)) {
            Thread.sleep(40_000);
        }

        transaction.finish();
    }

    private static void shortPartition(Trial trial) throws Exception {
        int port = trial.relay().port();
        Pool pool = trial.start(trial.pool(port).maxSize(4));
        RestingTransaction transaction = new RestingTransaction(trial, pool);
        BlockedCall call = BlockedCall.on(trial, pool);
        Connection late = trial.own(pool.borrow());
        query(late, "SELECT 1");
        trial.ready();

        long start = System.nanoTime();
        Future<String> begunInside;
        try (PacketLoss loss = PacketLoss.ofAll(port)) {
            begunInside = inBackground(() -> query(late, "SELECT 1"));
            sleepUntil(start, ofSeconds(15));
        }
        // Past the time by which a lost host's calls are ended.
        sleepUntil(start, FREED_WITHIN.plusSeconds(2));

        assertThat(resultOf(begunInside)).isEqualTo("1");
        call.finish();
        transaction.finish();
        assertThat(query(pool.source(), "SELECT 1")).isEqualTo("1");
    }

    private static void lostDuringCall(Trial trial, Function<Integer, PacketLoss> loss) throws Exception {
        int port = trial.relay().port();
        BlockedCall call = BlockedCall.on(trial, trial.start(trial.pool(port)));
        trial.ready();
        // The request's acknowledgement may be delayed, and the call must begin before the loss does.
        Thread.sleep(1000);
        assertThat(call.result).isNotDone();

        trial.own(loss.apply(port));

        assertFreed(call.result);
    }

    private static void lostBeforeCall(Trial trial, int size) throws Exception {
        int port = trial.relay().port();
        Connection connection =
                trial.own(trial.start(trial.pool(port).maxSize(size)).borrow());
        trial.ready();
        query(connection, "SELECT 1");

        trial.own(PacketLoss.ofAll(port));

        assertFreed(inBackground(() -> query(connection, "SELECT 1")));
    }

    private static void assertFreed(Future<String> call) {
        Throwable end = catchThrowable(() -> call.get(FREED_WITHIN.toSeconds(), TimeUnit.SECONDS));
        assertThat(call.isDone()).as("the caller is freed within 30 s").isTrue();
        assertThat(end).hasCauseInstanceOf(SQLException.class);
    }
}
