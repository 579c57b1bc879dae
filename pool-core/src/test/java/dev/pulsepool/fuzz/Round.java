package dev.pulsepool.fuzz;

import dev.pulsepool.settings.Echo;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One try of a property. Its choices follow from the seed and its number alone. */
public final class Round {
    private static final int LONGEST_SHOWN = 2000;

    private final long seed;
    private final int number;
    private final SplittableRandom random;
    private volatile String input = "";

    Round(long seed, int number) {
        this.seed = seed;
        this.number = number;
        random = new SplittableRandom(new SplittableRandom(seed).nextLong() + number);
    }

    /** Notes what is about to be tried, for the report of a failure. */
    public <T> T given(T tried) {
        input = tried.toString();
        return tried;
    }

    public int below(int bound) {
        return random.nextInt(bound);
    }

    public boolean oneIn(int times) {
        return below(times) == 0;
    }

    public String pick(String... choices) {
        return pick(List.of(choices));
    }

    public <T> T pick(List<T> choices) {
        return choices.get(below(choices.size()));
    }

    /** The next of the choices with each round, so that few rounds try them all. */
    public <T> T inTurn(List<T> choices) {
        return choices.get(number % choices.size());
    }

    public boolean isFirstTurn(List<?> choices) {
        return number < choices.size();
    }

    /** Up to so many of the pieces in a row. */
    public String some(int most, List<String> pieces) {
        return IntStream.range(0, below(most + 1)).mapToObj(i -> pick(pieces)).collect(Collectors.joining());
    }

    public String anyCase(String word) {
        StringBuilder spelled = new StringBuilder();
        word.chars()
                .forEach(c -> spelled.append((char) (oneIn(2) ? Character.toLowerCase(c) : Character.toUpperCase(c))));
        return spelled.toString();
    }

    /** The text after a few cuts, repeats and insertions of the pieces or of any character. */
    public String damage(String sound, List<String> pieces) {
        StringBuilder text = new StringBuilder(sound);
        for (int edits = 1 + below(3); edits > 0; edits--) {
            int from = below(text.length() + 1);
            int to = Math.min(text.length(), from + below(oneIn(4) ? 20 : 3));
            switch (below(6)) {
                case 0 -> text.delete(from, to);
                case 1 -> text.insert(below(text.length() + 1), text.substring(from, to));
                case 2 -> text.insert(from, (char) below(oneIn(2) ? 128 : 0x10000));
                default -> text.replace(from, to, pick(pieces));
            }
        }
        return text.toString();
    }

    /** The piece over and over, to about this length. */
    public static String flood(String piece, int length) {
        return piece.repeat(length / Math.max(1, piece.length()));
    }

    @Override
    public String toString() {
        String shown = input.length() <= LONGEST_SHOWN
                ? input.codePoints()
                        .mapToObj(c -> Echo.text(Character.toString(c)))
                        .collect(Collectors.joining())
                : Echo.text(input) + " (" + input.length() + " characters)";
        return "-Dtest.fuzz.seed=" + seed + ", round " + number + ", input: " + shown;
    }
}
