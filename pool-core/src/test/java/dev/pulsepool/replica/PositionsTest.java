package dev.pulsepool.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.pulsepool.dialect.Position;
import dev.pulsepool.dialect.Standing.Progress;
import dev.pulsepool.section.WriteLog;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PositionsTest {
    private static final String UUID = "3e11fa47-71ca-11e1-9e33-c80aa9429562";

    private static Position of(String text) {
        return CarriedPositions.parse(text.replace("U", UUID));
    }

    @ParameterizedTest
    @CsvSource({
        "m~U.1-9, m~U.3-9, true",
        "m~U.1-4.6-9, m~U.5, false",
        "m~U.1-4.5-9, m~U.2-7, true",
        "m~U.1-9, m~U.tag.1, false",
        "m~U.1-9.tag.1-2, m~U.tag.2, true",
        "a~0-1-7, a~0-2-6, true",
        "a~0-1-7, a~0-1-7~1-1-1, false",
        "a~0-1-18446744073709551615, a~0-1-7, true",
        "p~1~ffffffffffffffff, p~1~10, true",
        "p~1~20, p~2~10, false",
        "p~1~20, a~0-1-1, false"
    })
    void onePositionCoversAnotherOnlyIfItHasAllOfIt(String one, String other, boolean covers) {
        assertThat(of(one).covers(of(other))).isEqualTo(covers);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "m",
                "m~",
                "m~U",
                "m~U.0",
                "m~U.5-2",
                "m~U.tag",
                "m~U.1~",
                "m~U.9999999999999999999",
                "a~0-1",
                "a~0-1-1'); --",
                "a~0-1-99999999999999999999",
                "p~1",
                "p~1~-1",
                "x~1~1",
                "NOW"
            })
    void aMalformedTextIsRefusedAndNotRepeated(String text) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> of(text))
                .withMessage("The text is not one that a pool's position() gives.");
    }

    private static Progress at(long lsn, long sent) {
        Position position = of("p~1~" + Long.toHexString(lsn));
        return new Progress(position, of("p~1~" + Long.toHexString(sent)), 5, position, "");
    }

    @Test
    void notesStayFewAndNeverMakeAReplicaFresherThanItIs() {
        Notes notes = Notes.NONE;
        for (int time = 1; time <= 50_000; time++) {
            notes = notes.plus(at(time, time), time);
        }
        assertThat(notes.size()).isLessThan(400);
        for (int age = 0; age < 50_000; age += 997) {
            long reached = 50_000 - age;
            assertThat(notes.of(at(reached, reached).position()).provenAsOf()).isBetween(reached - age / 8, reached);
        }
    }

    @Test
    void aLogThatThePrimaryHasNotSentIsNoLagButProvesNoWrite() {
        Notes notes = Notes.NONE.plus(at(20, 10), 100).plus(at(20, 10), 200);
        assertThat(notes.of(at(10, 10).position())).isEqualTo(new Notes.Freshness(WriteLog.NEVER, 195, 100));
    }
}
