package dev.pulsepool.sessions;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.PulseDataSource;
import dev.pulsepool.sessions.Borrower.Request;
import dev.pulsepool.sessions.Programs.Step;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;

/**
 * Runs random programs on a pool of one and on new connections of the bare driver, and compares every step.
 *
 * <p>A pooled session may be older than a change of the server's defaults. Where a program has such a change, the driver
 * therefore runs it twice, with and without the change, and each value that the pool gives must be one of those two. What
 * a borrower has set is the same in both.
 *
 * <p>{@code -Dsessions.programs=1000} runs more of them, and {@code -Dsessions.seed=N} starts at another seed.
 */
@ParameterizedClass
@EachFlavor
@Tag("long")
class SameAsBareDriverTest {

    private static final int PROGRAMS = Integer.getInteger("sessions.programs", 30);
    private static final long FIRST_SEED = Long.getLong("sessions.seed", 1);
    private static final int MOST_LISTINGS = 10;

    private final JdbcFlavor flavor;
    private Stage stage;
    private Playground playground;

    SameAsBareDriverTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private record Outcome(String result, String committed) {

        boolean isMadeOf(Outcome one, Outcome other) {
            if (equals(one) || equals(other)) {
                return true;
            }
            String[] mine = result.split("/", -1);
            String[] ones = one.result.split("/", -1);
            String[] others = other.result.split("/", -1);
            return committed.equals(one.committed)
                    && mine.length == ones.length
                    && mine.length == others.length
                    && IntStream.range(0, mine.length)
                            .allMatch(i -> mine[i].equals(ones[i]) || mine[i].equals(others[i]));
        }
    }

    @Test
    void noProgramCanTellThePoolFromTheDriver() throws Exception {
        compare(PROGRAMS, false);
    }

    @Test
    void norWhenTwelveBorrowersShareTwoConnectionsByTheTransaction() throws Exception {
        compare(PROGRAMS / 3, true);
    }

    private void compare(int count, boolean crowded) throws Exception {
        try (Stage opened = Stage.direct(flavor);
                Playground made = new Playground(opened)) {
            stage = opened;
            playground = made;
            Crowd.createTable(stage);
            Programs programs = new Programs(stage.postgres, playground.home, playground.away);
            List<String> differences = new ArrayList<>();
            for (long seed = FIRST_SEED; seed < FIRST_SEED + count && differences.size() < MOST_LISTINGS; seed++) {
                firstDifference(seed, programs, crowded).ifPresent(differences::add);
            }
            assertThat(differences)
                    .withFailMessage(() -> String.join("\n\n", differences))
                    .isEmpty();
        }
    }

    private Optional<String> firstDifference(long seed, Programs programs, boolean crowded) throws Exception {
        // Neighbouring seeds would give Random nearly the same first numbers.
        Random random = new Random(seed * 0x9E3779B97F4A7C15L);
        Scenario scenario = Scenario.draw(random, stage);
        List<Step> program = programs.generate(random, scenario);

        Borrower.Source driver = request -> scenario.bare(stage, request);
        List<Outcome> expected = run(program, driver, playground::changeDefaults);
        List<Outcome> unchanged = scenario.defaultsChange() ? run(program, driver, () -> {}) : expected;
        List<Outcome> actual;
        try (PulseDataSource pool = scenario.pool(stage, crowded);
                Crowd crowd = new Crowd(pool, stage, crowded ? 11 : 0, seed)) {
            actual = run(program, request -> borrow(pool, request), playground::changeDefaults);
        }

        StringBuilder listing = new StringBuilder();
        for (int i = 0; i < expected.size(); i++) {
            String name = i < program.size() ? program.get(i).name() : "close";
            listing.append("\n  ")
                    .append(name)
                    .append(" -> ")
                    .append(expected.get(i).result());
            if (!actual.get(i).isMadeOf(expected.get(i), unchanged.get(i))) {
                String driverGave =
                        expected.get(i) + (expected.get(i).equals(unchanged.get(i)) ? "" : " or " + unchanged.get(i));
                return Optional.of("%s differs with -Dsessions.seed=%d in %s:%s%ndriver: %s%npool:   %s"
                        .formatted(flavor, seed, scenario, listing, driverGave, actual.get(i)));
            }
            if (crowded && scenario.severalHosts() && expected.get(i).result().startsWith("error 08")) {
                // Connector/J now fails over and turns read-only, while the handle goes on with a sound connection.
                break;
            }
        }
        return Optional.empty();
    }

    private static Connection borrow(PulseDataSource pool, Request request) throws SQLException {
        return request.equals(Request.PLAIN)
                ? pool.getConnection()
                : pool.getConnectionFor(request.database(), request.variables());
    }

    private List<Outcome> run(List<Step> program, Borrower.Source source, Borrower.Event defaultsChange)
            throws SQLException {
        playground.restoreRows();
        List<Outcome> outcomes = new ArrayList<>();
        try (Borrower borrower = new Borrower(source, defaultsChange, Sessions.driversType(flavor))) {
            for (Step step : program) {
                String result;
                try {
                    result = String.valueOf(step.action().run(borrower, 100 + outcomes.size()));
                } catch (SQLException e) {
                    result = "error " + e.getSQLState() + " " + e.getErrorCode();
                }
                outcomes.add(new Outcome(result, playground.committed()));
            }
        }
        outcomes.add(new Outcome("done", playground.committed()));
        playground.restoreDefaults();
        return outcomes;
    }
}
