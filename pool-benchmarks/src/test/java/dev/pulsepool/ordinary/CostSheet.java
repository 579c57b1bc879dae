package dev.pulsepool.ordinary;

import dev.pulsepool.benchmarks.report.Table;
import dev.pulsepool.testkit.JdbcFlavor;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Holds borrows to their limits, and prints the figures of both pools after the test class. */
final class CostSheet implements AfterAllCallback {
    private record Cell(Cost hikari, Cost pulse, Limit limit) {}

    // Guarded by this: flavors run side by side.
    private final Map<String, Map<JdbcFlavor, Cell>> rows = new LinkedHashMap<>();

    void assertWithin(Limit limit, String borrow, Site site, Setup setup, WireMeter.Workload workload)
            throws Exception {
        Cost hikari = BothPools.control(() -> WireMeter.measure(Pool.HIKARI, site, setup, workload));
        Cost pulse = WireMeter.measure(Pool.PULSE, site, setup, workload);
        synchronized (this) {
            rows.computeIfAbsent(borrow, key -> new EnumMap<>(JdbcFlavor.class))
                    .put(site.flavor(), new Cell(hikari, pulse, limit));
        }
        // PostgreSQL is told to forget other borrowers' sequence values before a handle inserts.
        boolean forgets = Pool.HOLDS_BY_TRANSACTION && site.flavor().isPostgres() && limit == Limit.SAME;
        (forgets ? Limit.ONE_MORE : limit).check(borrow + " on " + site.flavor(), hikari, pulse);
    }

    @Override
    public synchronized void afterAll(ExtensionContext context) {
        Set<JdbcFlavor> flavors = EnumSet.noneOf(JdbcFlavor.class);
        rows.values().forEach(cells -> flavors.addAll(cells.keySet()));
        Table table = new Table("Borrow", List.copyOf(flavors), "At most");
        rows.forEach((borrow, cells) -> table.row(
                borrow,
                flavors.stream()
                        .map(cells::get)
                        .map(cell -> cell == null ? "" : cell.hikari() + ", " + cell.pulse())
                        .toList(),
                cells.values().stream()
                        .map(cell -> cell.limit().toString())
                        .distinct()
                        .collect(Collectors.joining(" or "))));
        System.out.println("Round trips for one borrow, HikariCP first. A star marks new logins.\n\n" + table);
    }
}
