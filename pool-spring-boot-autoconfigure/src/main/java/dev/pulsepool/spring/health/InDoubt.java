package dev.pulsepool.spring.health;

import dev.pulsepool.BranchInDoubt;
import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.PulsePool;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A pool's branches in doubt, as health, the meters and the endpoint show them. Internal. */
public final class InDoubt {

    private InDoubt() {}

    /** From the settings, since an empty list does not say whether a pool has XA. */
    public static boolean isShownFor(PulsePool pool) {
        try {
            return Boolean.parseBoolean(pool.settings().get("xa.enabled"));
        } catch (PoolConfigurationException invalid) {
            // The pool's first use reports it.
            return false;
        }
    }

    /** How many there are, and the oldest of them up to the limit. */
    public static Map<String, Object> describe(PulsePool pool, int limit) {
        List<BranchInDoubt> branches = pool.inDoubt();
        List<Map<String, Object>> oldest =
                branches.stream().limit(limit).map(InDoubt::describe).toList();
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("count", branches.size());
        if (!oldest.isEmpty()) {
            // Not asked again, since an age grows between two calls.
            fields.put("oldestMs", oldest.get(0).get("ageMs"));
        }
        fields.put("branches", oldest);
        return fields;
    }

    private static Map<String, Object> describe(BranchInDoubt branch) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("id", branch.id());
        fields.put("ageMs", branch.age().toMillis());
        return fields;
    }
}
