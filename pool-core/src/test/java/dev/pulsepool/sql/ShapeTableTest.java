package dev.pulsepool.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.StatementExecution;
import dev.pulsepool.StatementStatistics;
import dev.pulsepool.dialect.scan.Syntax;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShapeTableTest {

    private record Run(String sql, long elapsedNanos) implements StatementExecution {
        @Override
        public String pool() {
            return "test";
        }

        @Override
        public long rows() {
            return 1;
        }

        @Override
        public SQLException failure() {
            return null;
        }

        @Override
        public Map<Object, Object> parameters() {
            return Map.of();
        }
    }

    private final ShapeTable table = new ShapeTable(100, 1_000_000, () -> Syntax.MYSQL);

    @Test
    void percentilesAreWithinTheirStatedError() {
        for (int millis = 1; millis <= 1000; millis++) {
            table.afterExecution(new Run("SELECT " + millis, millis * 1_000_000L));
        }

        StatementStatistics only = table.snapshot().get(0);
        assertThat(only.count()).isEqualTo(1000);
        assertThat(only.total()).hasMillis(500_500);
        assertThat(only.p50().toMillis()).isBetween(468L, 532L);
        assertThat(only.p95().toMillis()).isBetween(890L, 1000L);
        assertThat(only.p99().toMillis()).isBetween(928L, 1000L);
        assertThat(only.max()).hasSeconds(1);
    }

    @Test
    void costlyStatementsSurviveAFloodOfOneOffs() {
        table.afterExecution(new Run("SELECT slow", 1_000_000_000));
        for (int i = 0; i < 100_000; i++) {
            table.afterExecution(new Run("SELECT c" + i, 1000));
            if (i >= 50_000 && i % 5 == 0) {
                table.afterExecution(new Run("SELECT frequent", 900));
            }
        }

        List<StatementStatistics> kept = table.snapshot();
        assertThat(kept).hasSizeLessThanOrEqualTo(100);
        assertThat(kept).extracting(StatementStatistics::sql).startsWith("SELECT slow", "SELECT frequent");
        assertThat(kept.get(1).count()).isGreaterThan(9990);
    }

    @Test
    void longStatementsStayWithinTheBytes() {
        String tail = "x".repeat(1_000_000);
        for (int i = 0; i < 80; i++) {
            table.afterExecution(new Run("SELECT c" + i + tail, 1000));

            assertThat(table.snapshot().stream()
                            .mapToLong(each -> 2L * each.sql().length())
                            .sum())
                    .isBetween(1L, 1_000_000L);
        }
    }

    @Test
    void threadsLoseNoExecution() {
        IntStream.range(0, 40_000).parallel().forEach(i -> table.afterExecution(new Run("SELECT c" + i % 40, 5)));

        assertThat(table.snapshot()).hasSize(40).allMatch(each -> each.count() == 1000);
    }
}
