package dev.pulsepool.faults;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.slf4j.LoggerFactory;

/** What one pool logs at INFO and above, each line led by its level. */
public final class PoolLog extends AppenderBase<ILoggingEvent> implements AutoCloseable {

    private static final Logger LOGGER = (Logger) LoggerFactory.getLogger("dev.pulsepool");

    private final String prefix;
    private final List<String> lines = new CopyOnWriteArrayList<>();

    public PoolLog(String poolName) {
        prefix = "Pool \"" + poolName + "\": ";
        start();
        LOGGER.addAppender(this);
    }

    @Override
    protected void append(ILoggingEvent event) {
        String message = event.getFormattedMessage();
        if (event.getLevel().isGreaterOrEqual(Level.INFO) && message.startsWith(prefix)) {
            lines.add(event.getLevel() + " " + message.substring(prefix.length()));
        }
    }

    public List<String> lines() {
        return List.copyOf(lines);
    }

    @Override
    public void close() {
        LOGGER.detachAppender(this);
    }
}
