package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.report.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** The table of a run, followed by the first violations of each row. */
final class Report {
    private record Row(String name, Supplier<String> seen, Violations violations) {}

    private final List<Row> rows = new ArrayList<>();

    /** The row is filled in when the report is read. */
    void add(String name, Supplier<String> seen, Violations violations) {
        rows.add(new Row(name, seen, violations));
    }

    long violations() {
        return rows.stream().mapToLong(row -> row.violations.count()).sum();
    }

    @Override
    public String toString() {
        Table table = new Table("Check", "Seen", "Violations");
        StringBuilder details = new StringBuilder();
        for (Row row : rows) {
            table.row(row.name, row.seen.get(), row.violations.count());
            row.violations.first().forEach(violation -> details.append("- " + row.name + ": " + violation + "\n"));
        }
        return table + "\nViolations: " + violations() + "\n" + details;
    }
}
