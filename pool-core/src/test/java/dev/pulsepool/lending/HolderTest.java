package dev.pulsepool.lending;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HolderTest {

    @Test
    void neitherAFormerBorrowerNorAThreadThatPassesASlotOnCountsAsItsHolder() {
        Thread first = new Thread("first");
        Thread second = new Thread("second");
        Slot slot = new Slot(0);
        slot.tryLendHeld();
        slot.markLent(first, 0);
        long former = slot.lease();
        assertThat(slot.holderUnder(former)).isSameAs(first);

        slot.tryTakeBack(former);
        assertThat(slot.holderUnder(former)).isNull();
        slot.tryLendHeld();
        assertThat(slot.holderUnder(slot.lease())).isNull();
        slot.markPassing(first, 0);
        assertThat(slot.holderUnder(slot.lease())).isNull();

        slot.markLent(second, 0);
        assertThat(slot.holderUnder(slot.lease())).isSameAs(second);
    }
}
