package dev.pulsepool.benchmarks.report;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A Markdown table. */
public final class Table {
    private final List<String> header;
    private final List<List<String>> rows = new ArrayList<>();

    /** Each argument is a cell, or a list of cells. */
    public Table(Object... header) {
        this.header = flatten(header);
    }

    /** Each argument is a cell, or a list of cells. */
    public Table row(Object... cells) {
        List<String> row = flatten(cells);
        if (row.size() != header.size()) {
            throw new IllegalArgumentException("The row " + row + " does not fit the header " + header);
        }
        rows.add(row);
        return this;
    }

    @Override
    public String toString() {
        return line(header) + "|" + "---|".repeat(header.size()) + "\n"
                + rows.stream().map(Table::line).collect(Collectors.joining());
    }

    private static List<String> flatten(Object[] cells) {
        return Stream.of(cells)
                .<Object>flatMap(cell -> cell instanceof List<?> several ? several.stream() : Stream.of(cell))
                .map(Object::toString)
                .toList();
    }

    private static String line(List<String> cells) {
        return cells.stream()
                .map(cell -> cell.replace("|", "\\|").replace('\n', ' '))
                .collect(Collectors.joining(" | ", "| ", " |\n"));
    }
}
