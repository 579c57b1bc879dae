package dev.pulsepool.replicas;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.replicas.Office.Promise;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.Replication;
import dev.pulsepool.testkit.TestDatabase;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Pools of every driver, value of {@code hold} and promise work on the same servers, while those go through faults.
 * {@code -Dreplicas.rounds} makes it longer and {@code -Dreplicas.seed} different. {@code -Dreplicas.consistency=any}
 * makes it fail, as the reads are still held to the promises.
 */
@Tag("long")
class SeededFaultsTest {
    private static final long SEED = Long.getLong("replicas.seed", 1);
    private static final int ROUNDS = Integer.getInteger("replicas.rounds", 1);

    private final List<Office> offices = new ArrayList<>();

    /** Restarts take most of the time, so two drivers share MariaDB's. */
    static Stream<List<JdbcFlavor>> driversByServer() {
        return Stream.of(
                        List.of(JdbcFlavor.MYSQL),
                        List.of(JdbcFlavor.CONNECTOR_J, JdbcFlavor.MARIADB),
                        List.of(JdbcFlavor.POSTGRESQL))
                .map(flavors ->
                        flavors.stream().filter(JdbcFlavor.selected()::contains).toList())
                .filter(flavors -> !flavors.isEmpty());
    }

    @ParameterizedTest(allowZeroInvocations = true)
    @MethodSource("driversByServer")
    void noReadBreaksItsPromiseAndNoWriteGoesAstray(List<JdbcFlavor> flavors) throws Exception {
        try (Replication servers = Replication.launch(flavors.get(0), 2)) {
            Random random = new Random(SEED);
            Schedule schedule = new Schedule(servers, offices, random);
            try {
                open(servers, flavors);
                offices.forEach(office -> office.start(random));
                schedule.run(ROUNDS);
                for (Office office : offices) {
                    office.stop();
                    office.audit();
                }
                assertThat(offices).allMatch(office -> office.violations.isEmpty(), "kept its promises");
            } catch (Exception | AssertionError e) {
                throw new AssertionError(
                        "With -Dreplicas.seed=%d -Dreplicas.rounds=%d, after %s".formatted(SEED, ROUNDS, schedule), e);
            } finally {
                offices.forEach(System.out::println);
                offices.forEach(Office::close);
            }
        }
    }

    private void open(Replication servers, List<JdbcFlavor> flavors) throws Exception {
        TestDatabase database = servers.createDatabase();
        for (JdbcFlavor flavor : flavors) {
            for (String hold : List.of("borrow", "transaction")) {
                for (Promise promise : Promise.values()) {
                    offices.add(new Office(servers, database, flavor, hold, promise));
                }
            }
        }
    }
}
