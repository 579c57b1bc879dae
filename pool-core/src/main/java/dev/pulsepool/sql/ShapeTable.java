package dev.pulsepool.sql;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementInterceptor;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.dialect.scan.Syntax;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** The statistics: a tally for each shape, capped in entries and bytes. */
final class ShapeTable implements StatementInterceptor {

    private final int maxEntries;
    private final long maxBytes;
    private final Supplier<Syntax> syntax;
    private final TextCache<Tally> byText = new TextCache<>();

    // Read freely, and changed only under this object's monitor, together with bytes.
    private final Map<String, Tally> byShape = new ConcurrentHashMap<>();
    private long bytes;

    ShapeTable(int maxEntries, long maxBytes, Supplier<Syntax> syntax) {
        this.maxEntries = maxEntries;
        this.maxBytes = maxBytes;
        this.syntax = syntax;
    }

    @Override
    public void afterExecution(StatementExecution execution) {
        String sql = execution.sql();
        Syntax present = syntax.get();
        Tally tally = byText.get(sql, present);
        if (tally != null && !tally.evicted) {
            tally.add(execution);
            return;
        }
        String shape = Shape.of(sql, present);
        tally = byShape.get(shape);
        if (tally == null) {
            tally = admit(shape, execution);
        } else {
            tally.add(execution);
        }
        byText.put(sql, present, tally);
    }

    /** Counts the execution before an eviction can see the newcomer, which would otherwise look free of cost. */
    private synchronized Tally admit(String shape, StatementExecution execution) {
        Tally tally = byShape.get(shape);
        if (tally != null) {
            tally.add(execution);
            return tally;
        }
        tally = new Tally(shape);
        tally.add(execution);
        if (byShape.size() >= maxEntries || bytes + tally.bytes() > maxBytes) {
            evictCheapest(tally.bytes());
        }
        byShape.put(shape, tally);
        bytes += tally.bytes();
        return tally;
    }

    /** Frees a quarter at once. That spreads the cost of sorting, and gives newcomers time to add up. */
    private void evictCheapest(long needed) {
        record Ranked(Tally tally, long total) {}
        List<Ranked> cheapestFirst = byShape.values().stream()
                .map(tally -> new Ranked(tally, tally.totalNanos()))
                .sorted(Comparator.comparingLong(Ranked::total))
                .toList();
        for (Ranked each : cheapestFirst) {
            if (byShape.size() <= maxEntries * 3 / 4 && bytes + needed <= maxBytes * 3 / 4) {
                break;
            }
            each.tally().evicted = true;
            byShape.remove(each.tally().shape);
            bytes -= each.tally().bytes();
        }
        byText.removeIf(tally -> tally.evicted);
    }

    List<StatementStatistics> snapshot() {
        return byShape.values().stream()
                .map(Tally::snapshot)
                .sorted(Comparator.comparing(StatementStatistics::total).reversed())
                .toList();
    }
}
