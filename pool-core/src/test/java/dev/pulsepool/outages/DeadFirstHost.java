package dev.pulsepool.outages;

import static dev.pulsepool.outages.Waiting.awaitServed;
import static dev.pulsepool.outages.Waiting.inBackground;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.PacketLoss;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** URLs of two hosts, of which the first answers no connect. Two relays to one server stand for them. */
final class DeadFirstHost implements Supplier<Cases> {

    /** HikariCP checks each idle connection for 5 s, and then takes 30 s to pass the dead host. */
    private static final Duration PATIENCE = ofSeconds(60);

    @Override
    public Cases get() {
        return new Cases()
                .add("dead at the start", Cases.DRIVERS, Contender.OURS, DeadFirstHost::atTheStart)
                // Under HikariCP, PostgreSQL's driver leaves the second host a millisecond, which only sometimes does.
                .add(
                        "dead at the start",
                        List.of(JdbcFlavor.MYSQL, JdbcFlavor.MARIADB),
                        List.of(Contender.HIKARI),
                        DeadFirstHost::atTheStart)
                .add("dead later", Cases.DRIVERS, Contender.ALL, DeadFirstHost::later);
    }

    private static void atTheStart(Trial trial) throws Exception {
        FaultRelay first = trial.relay();
        FaultRelay second = trial.relay();
        trial.ready();
        trial.own(PacketLoss.ofAll(first.port()));

        Pool pool = trial.own(
                trial.pool(trial.url(first.port(), second.port())).maxSize(2).open());

        awaitServed(pool.source(), PATIENCE);
        assertThat(first.dials()).isZero();
        assertThat(second.dials()).isPositive();
    }

    private static void later(Trial trial) throws Exception {
        FaultRelay first = trial.relay();
        FaultRelay second = trial.relay();
        Pool pool =
                trial.start(trial.pool(trial.url(first.port(), second.port())).maxSize(2));
        trial.ready();
        assertThat(second.dials())
                .as("dials to the second host while the first lives")
                .isZero();

        trial.own(PacketLoss.ofAll(first.port()));
        // Every pool lends a connection unchecked that has only just been used.
        Thread.sleep(1000);

        awaitEnd(inBackground(() -> {
            awaitServed(pool.source(), PATIENCE);
            return null;
        }));
        assertThat(second.dials()).isPositive();
    }

    /** A request that was given a lost connection could block for good. */
    private static void awaitEnd(Future<?> requests) throws Exception {
        requests.get(PATIENCE.plus(Waiting.PATIENCE).toSeconds(), TimeUnit.SECONDS);
    }
}
