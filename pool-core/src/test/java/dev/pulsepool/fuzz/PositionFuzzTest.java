package dev.pulsepool.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.replica.CarriedPositions;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The text of a position, which a client sends, and the algebra of positions against plain sets. */
@Tag("long")
class PositionFuzzTest {
    private static final String UUID = "3e11fa47-71ca-11e1-9e33-c80aa942956";
    private static final List<String> PIECES = List.of(
            "0", "1", "9", "a", "f", "~", ".", "-", ":", ",", " ", "\n", "\u212a", "\u0661", "99999999999999999999");
    private static final int SPAN = 8;

    /** A position's text, and a name for each transaction that it stands for. */
    private record Model(String text, Set<String> transactions) {}

    @Test
    void everyPropertyHolds() {
        Fuzz.run(PositionFuzzTest.class);
    }

    @Property(rounds = 5000)
    static void positionIsTheSetOfItsTransactions(Round round) {
        int kind = round.below(3);
        // Just below the largest number, or where a signed one would turn negative.
        long base = round.oneIn(2)
                ? 0
                : kind == 0 ? Long.MAX_VALUE - SPAN : round.oneIn(2) ? -1 - SPAN : Long.MAX_VALUE - 3;
        List<Model> models = List.of(model(round, kind, base), model(round, kind, base), model(round, kind, base));
        round.given(models.stream().map(Model::text).toList());
        Position one = CarriedPositions.parse(models.get(0).text());
        Position other = CarriedPositions.parse(models.get(1).text());
        Position third = CarriedPositions.parse(models.get(2).text());
        Set<String> union = new HashSet<>(models.get(0).transactions());
        union.addAll(models.get(1).transactions());

        Position both = CarriedPositions.parse(one.plus(other).text());

        assertThat(one.covers(other))
                .isEqualTo(
                        models.get(0).transactions().containsAll(models.get(1).transactions()));
        assertThat(both.covers(one) && both.covers(other)).isTrue();
        assertThat(both.covers(third)).isEqualTo(union.containsAll(models.get(2).transactions()));
        assertThat(third.covers(both)).isEqualTo(models.get(2).transactions().containsAll(union));
        assertThat(both.covers(
                        CarriedPositions.parse(model(round, (kind + 1) % 3, 0).text())))
                .isFalse();
    }

    private static Model model(Round round, int kind, long base) {
        StringBuilder text = new StringBuilder("map".substring(kind, kind + 1));
        Set<String> transactions = new HashSet<>();
        do {
            int last = 1 + round.below(SPAN);
            int first = kind == 0 ? 1 + round.below(last) : 0;
            String source = kind == 2
                    ? "6a1f"
                    : kind == 1 ? round.pick("0", "4294967295") : UUID + round.pick("1", "1", "1.tag", "2");
            String number = Long.toUnsignedString(base + last, kind == 2 ? 16 : 10);
            text.append('~')
                    .append(source)
                    .append(
                            switch (kind) {
                                case 0 -> "." + (first == last && round.oneIn(2) ? "" : base + first + "-") + number;
                                case 1 -> "-" + round.below(3) + "-" + number;
                                default -> "~" + number;
                            });
            for (int each = first; each <= last; each++) {
                transactions.add(source + " " + each);
            }
        } while (kind != 2 && text.length() < 800 && !round.oneIn(3));
        return new Model(text.toString(), transactions);
    }

    @Property(rounds = 10_000)
    static void damagedTextIsRefusedOrReadsBackAsItself(Round round) {
        String text = round.given(round.damage(model(round, round.below(3), 0).text(), PIECES));
        Position position;
        try {
            position = CarriedPositions.parse(text);
        } catch (IllegalArgumentException refused) {
            assertThat(refused)
                    .hasMessage("The text is not one that a pool's position() gives.")
                    .hasNoCause();
            return;
        }
        Position again = CarriedPositions.parse(position.text());

        assertThat(position.text()).matches("[a-z0-9_.~-]+").isEqualTo(again.text());
        assertThat(position.size()).isPositive();
        assertThat(again.covers(position) && position.covers(again)).isTrue();
    }

    @Property(rounds = 3)
    static void hugeTextIsRefused(Round round) {
        StringBuilder text = new StringBuilder(round.inTurn(List.of("a", "m", "p")));
        for (int i = 1; text.length() < Fuzz.HUGE; i++) {
            text.append(text.charAt(0) == 'm' ? "~" + UUID + "1." + 2 * i : "~" + i + "-1-1");
        }

        assertThatIllegalArgumentException().isThrownBy(() -> CarriedPositions.parse(round.given(text.toString())));
    }
}
