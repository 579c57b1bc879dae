package dev.pulsepool.spring;

import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.testkit.FakeDatabase;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A pool that says it has XA and branches in doubt, with no transaction manager behind it. */
public final class DoubtingPool extends PulseDataSource {

    private record Branch(String id, Duration age) implements BranchInDoubt {}

    private volatile List<BranchInDoubt> branches = List.of();

    public DoubtingPool(FakeDatabase database) {
        setUrl(database.url());
    }

    /** Branch {@code xid-N} is N seconds old. */
    public void doubt(int count) {
        branches = IntStream.iterate(count, n -> n > 0, n -> n - 1)
                .<BranchInDoubt>mapToObj(n -> new Branch("xid-" + n, Duration.ofSeconds(n)))
                .toList();
    }

    @Override
    public List<BranchInDoubt> inDoubt() {
        return branches;
    }

    @Override
    public Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>(super.settings());
        settings.replace("xa.enabled", "true");
        return settings;
    }
}
