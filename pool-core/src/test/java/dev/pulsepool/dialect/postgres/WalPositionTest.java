package dev.pulsepool.dialect.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WalPositionTest {

    @ParameterizedTest
    @CsvSource({"0x3000028, 0x3000000", "0x3002018, 0x3002000", "0x3002028, 0x3002028", "0x3000148, 0x3000148"})
    void anIdleStandbyIsNotTakenToLackAPageHeader(long insert, long end) {
        assertThat(PostgresReplication.endOfRecord(insert, 8192, 16 << 20)).isEqualTo(end);
    }
}
