package dev.pulsepool.lending;

/** Keeps a slot's hot fields off the cache line of whatever lies before it in the heap. */
@SuppressWarnings("unused")
abstract class SlotPadding {
    private int gapAfterHeader;
    private long p1;
    private long p2;
    private long p3;
    private long p4;
    private long p5;
    private long p6;
    private long p7;
}
