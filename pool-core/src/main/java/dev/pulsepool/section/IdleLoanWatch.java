package dev.pulsepool.section;

import dev.pulsepool.lending.Lender;
import dev.pulsepool.lending.Slot;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Samples the lent connections while borrowers wait, to see whether {@code hold=transaction} would help. Housekeeper only. */
final class IdleLoanWatch {

    private static final long PACE = TimeUnit.MILLISECONDS.toNanos(40);
    private static final int SAMPLES = 40;
    private static final int PERCENT_IDLE = 75;

    private final SectionControl section;
    private final Lender<PooledConnection> lender;
    private final Consumer<String> doctor;

    private long nextSampleAt;
    private int samples;
    private long lent;
    private long idle;
    private boolean done;

    IdleLoanWatch(SectionControl section, Lender<PooledConnection> lender, Consumer<String> doctor) {
        this.section = section;
        this.lender = lender;
        this.doctor = doctor;
        done = section.isSecondary() || section.settings().hold().equals("transaction");
    }

    void tick(long now) {
        if (done || now < nextSampleAt || lender.waiting() == 0 || section.percentLent() < 100) {
            return;
        }
        nextSampleAt = now + PACE;
        for (PooledConnection pooled : lender.slots()) {
            if (pooled.state() == Slot.State.LENT) {
                lent++;
                idle += !pooled.isInCall() && pooled.session().canChangeHands() ? 1 : 0;
            }
        }
        if (++samples == SAMPLES) {
            long percent = 100 * idle / Math.max(1, lent);
            done = percent >= PERCENT_IDLE;
            if (done) {
                doctor.accept("While borrowers waited, lent connections were doing nothing outside a transaction in "
                        + percent + "% of the samples; hold=transaction would lend them to those who wait.");
            }
            samples = 0;
            lent = 0;
            idle = 0;
        }
    }
}
