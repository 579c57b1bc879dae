package dev.pulsepool.manual;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Markdown page of the manual, split into its fenced blocks and the prose around them. */
record Page(Path file, String prose, List<Block> blocks) {
    static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    private static final Pattern FENCE = Pattern.compile("\\s*(```+|~~~+)(.*)");

    /** @param place the page and the line of the opening fence */
    record Block(String place, String kind, String text) {
        @Override
        public String toString() {
            return place + " (" + kind + ")";
        }
    }

    static List<Page> all() {
        try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
            return Stream.concat(Stream.of("README.md", "CONTRIBUTING.md").map(ROOT::resolve), docs.sorted())
                    .filter(file -> file.toString().endsWith(".md"))
                    .map(Page::of)
                    .toList();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    static Page of(Path file) {
        List<String> lines = read(file).lines().toList();
        StringBuilder prose = new StringBuilder();
        List<Block> blocks = new ArrayList<>();
        int at = 0;
        while (at < lines.size()) {
            String line = lines.get(at++);
            Matcher fence = FENCE.matcher(line);
            if (!fence.matches()) {
                prose.append(line).append('\n');
                continue;
            }
            String place = ROOT.relativize(file) + ":" + at;
            int start = at;
            while (at < lines.size() && !lines.get(at).strip().equals(fence.group(1))) {
                at++;
            }
            if (at == lines.size()) {
                throw new AssertionError(place + " opens a block that is never closed");
            }
            String text = String.join("\n", lines.subList(start, at++)).stripIndent();
            blocks.add(new Block(place, fence.group(2).strip(), text));
        }
        return new Page(file, prose.toString(), blocks);
    }

    static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** The first group of each match. */
    static List<String> find(String regex, String text) {
        return Pattern.compile(regex)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    @Override
    public String toString() {
        return ROOT.relativize(file).toString();
    }
}
