package dev.pulsepool.upkeep;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;

/** The places within {@code max-size}. A connection has one from before its dial until after its close. */
public final class Capacity {

    private final IntSupplier limit;
    private final AtomicInteger taken = new AtomicInteger();

    public Capacity(IntSupplier limit) {
        this.limit = limit;
    }

    boolean tryTake() {
        int max = limit.getAsInt();
        return taken.getAndUpdate(present -> present < max ? present + 1 : present) < max;
    }

    void release() {
        taken.decrementAndGet();
    }

    boolean hasRoom() {
        return taken.get() < limit.getAsInt();
    }

    public int taken() {
        return taken.get();
    }
}
