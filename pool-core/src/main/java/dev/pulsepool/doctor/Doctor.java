package dev.pulsepool.doctor;

import dev.pulsepool.dialect.Dialect;
import dev.pulsepool.dialect.ServerFacts;
import dev.pulsepool.dialect.ServerSurvey;
import dev.pulsepool.settings.PoolSettings;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A pool's findings: about its input at once, about the server after the first connect, and about its use as that shows. */
public final class Doctor {

    private static final Logger LOG = LoggerFactory.getLogger(Doctor.class);
    private static final int MAX_FINDINGS = 1000;

    private final String poolName;
    private final boolean logs;

    private final CopyOnWriteArrayList<String> findings = new CopyOnWriteArrayList<>();
    private final AtomicBoolean asked = new AtomicBoolean();

    /** @param logs false where another pool reports the same of the same server */
    public Doctor(String poolName, boolean logs) {
        this.poolName = poolName;
        this.logs = logs;
    }

    public List<String> findings() {
        return List.copyOf(findings);
    }

    /** Logs what reading the settings brought to light. */
    public void examine(PoolSettings settings, boolean sourceIsGiven) {
        String equivalents = settings.equivalents();
        if (equivalents != null) {
            LOG.info("Pool \"{}\": {}", poolName, equivalents);
        }
        settings.warnings().forEach(this::report);
        if ((sourceIsGiven || settings.dataSourceJndiName() != null)
                && !settings.driverProperties().isEmpty()) {
            report(
                    "driver-properties have no effect on a DataSource that the pool did not create; set them on that DataSource.");
        }
    }

    /**
     * Checks the settings against the server, on the first call only. A server that will not answer is no fault.
     *
     * @return whether it asked, which may have opened a transaction
     */
    public boolean examineOnce(PoolSettings settings, Dialect dialect, Connection connection, ServerFacts facts) {
        // Behind a proxy the server's limits bind the proxy's connections, not the pool's.
        if (!facts.told() || dialect.traits().shared() || asked.getAndSet(true)) {
            return false;
        }
        try {
            ServerSurvey survey = dialect.survey(connection);
            if (survey != null) {
                ServerChecks.run(settings, survey, Duration.ofNanos(facts.idleLimitNanos()))
                        .forEach(this::report);
            }
        } catch (SQLException | RuntimeException | LinkageError e) {
            LOG.debug("Pool \"{}\": the server did not tell its limits", poolName, e);
        }
        return true;
    }

    /** Adds a finding, unless it is known. For any thread. */
    public void report(String finding) {
        if (findings.size() < MAX_FINDINGS && findings.addIfAbsent(finding) && logs) {
            LOG.warn("Pool \"{}\": {}", poolName, finding);
        }
    }
}
