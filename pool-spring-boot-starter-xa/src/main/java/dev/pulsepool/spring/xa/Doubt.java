package dev.pulsepool.spring.xa;

import dev.pulsepool.BranchInDoubt;
import java.time.Duration;
import java.time.Instant;

/** A branch in doubt, and since when. */
record Doubt(String id, Instant since) implements BranchInDoubt {

    @Override
    public Duration age() {
        Duration age = Duration.between(since, Instant.now());
        return age.isNegative() ? Duration.ZERO : age;
    }
}
