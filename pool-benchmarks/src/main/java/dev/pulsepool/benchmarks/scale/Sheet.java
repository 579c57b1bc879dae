package dev.pulsepool.benchmarks.scale;

import dev.pulsepool.benchmarks.report.Figures;
import dev.pulsepool.benchmarks.report.Table;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The figures of one trial by title, which become one column of a table. */
final class Sheet {
    private final Map<String, String> figures = new LinkedHashMap<>();

    void note(String title, Duration time) {
        note(title + ", ms", time.toNanos() / 1e6, 0);
    }

    void note(String title, double figure, int decimals) {
        figures.put(title, Figures.fixed(figure, decimals));
    }

    static Table sideBySide(String title, Map<String, Sheet> columns) {
        Table table = new Table(title, List.copyOf(columns.keySet()));
        columns.values().stream()
                .flatMap(sheet -> sheet.figures.keySet().stream())
                .distinct()
                .forEach(row -> table.row(
                        row,
                        columns.values().stream()
                                .map(sheet -> sheet.figures.getOrDefault(row, Figures.ABSENT))
                                .toList()));
        return table;
    }
}
