package dev.pulsepool.spring.endpoint;

import dev.pulsepool.PulsePool;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The write operations. */
final class PoolActions {

    private static final Logger log = LoggerFactory.getLogger(PoolActions.class);

    private PoolActions() {}

    /** Throws IllegalArgumentException, having changed nothing, if the request is not valid. */
    static void run(PulsePool pool, @Nullable String action, @Nullable String maxSize, @Nullable String minIdle) {
        Map<String, Integer> sizes = new LinkedHashMap<>();
        if (maxSize != null) {
            sizes.put("max-size", wholeNumber("maxSize", maxSize));
        }
        if (minIdle != null) {
            sizes.put("min-idle", wholeNumber("minIdle", minIdle));
        }
        Runnable change = switch (action == null ? "" : action) {
            case "resize" -> () -> pool.reconfigure(sizes);
            case "suspend" -> () -> pool.suspend(Duration.ZERO);
            case "resume" -> pool::resume;
            case "retire" -> pool::retireAll;
            default -> throw new IllegalArgumentException("action must be resize, suspend, resume or retire");
        };
        boolean resize = "resize".equals(action);
        if (resize == sizes.isEmpty()) {
            throw new IllegalArgumentException(
                    resize ? "resize needs maxSize, minIdle or both" : "only resize takes maxSize and minIdle");
        }
        change.run();
        log.info("{}: {}{} through the actuator endpoint", pool.name(), action, resize ? " to " + sizes : "");
    }

    private static int wholeNumber(String field, String text) {
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException notANumber) {
            throw new IllegalArgumentException(field + " must be a whole number", notANumber);
        }
    }
}
