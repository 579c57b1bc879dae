package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.arjPropertyManager;
import com.arjuna.ats.arjuna.coordinator.TransactionReaper;
import com.arjuna.ats.arjuna.coordinator.TxControl;
import com.arjuna.ats.arjuna.exceptions.ObjectStoreException;
import com.arjuna.ats.arjuna.objectstore.StoreManager;
import com.arjuna.ats.internal.jta.resources.arjunacore.XAResourceRecord;
import com.arjuna.ats.jta.common.jtaPropertyManager;
import com.arjuna.common.internal.util.propertyservice.BeanPopulator;
import dev.pulsepool.PoolConfigurationException;
import java.security.SecureRandom;
import org.jspecify.annotations.Nullable;

/** The JVM's one Narayana, set up for one log. It runs from its first user's start to its last user's end. */
final class Narayana {

    // Guarded by the class, as is the count of users.
    private static @Nullable Narayana running;
    private static boolean configured;

    private final TransactionLog log;
    private final Recovery recovery;
    private int users;

    private Narayana(TransactionLog log) {
        this.log = log;
        this.recovery = new Recovery(log);
    }

    /** Each call needs one of {@link #release()}. */
    static synchronized Narayana acquire(XaSettings settings) {
        if (running == null) {
            running = start(settings);
        }
        XaSettings inUse = running.log.settings();
        if (!inUse.equals(settings)) {
            throw new PoolConfigurationException("Another application context in this JVM runs the transaction manager"
                    + " with xa.node-name \"" + inUse.nodeName() + "\" and xa.log-dir " + inUse.logDir()
                    + ", and a JVM has only one; use the same two values, or close that context first (in tests,"
                    + " with @DirtiesContext)");
        }
        running.users++;
        return running;
    }

    private static Narayana start(XaSettings settings) {
        TransactionLog log = TransactionLog.open(settings);
        try {
            configureOnce(log);
            for (String store : new String[] {null, "stateStore", "communicationStore"}) {
                BeanPopulator.getNamedInstance(ObjectStoreEnvironmentBean.class, store)
                        .setObjectStoreDir(settings.logDir().toString());
            }
            TxControl.setXANodeName(settings.nodeName());
            // A local transaction has no time limit either. Narayana's own default is 60 s.
            TxControl.setDefaultTimeout(0);
            StoreManager.shutdown();
            StoreManager unused = new StoreManager(new RecordStore(log), null, null);
            return new Narayana(log);
        } catch (ObjectStoreException | RuntimeException e) {
            log.close();
            throw e instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(e);
        }
    }

    /** Narayana reads these once, at its first use, so they cannot disturb one that already runs. */
    private static void configureOnce(TransactionLog log) {
        if (configured) {
            return;
        }
        // By default the process's id and the status of its transactions each take a port.
        int processId = new SecureRandom().nextInt(1, Integer.MAX_VALUE);
        arjPropertyManager.getCoreEnvironmentBean().setProcessImplementation(() -> processId);
        arjPropertyManager.getCoordinatorEnvironmentBean().setTransactionStatusManagerEnable(false);
        jtaPropertyManager.getJTAEnvironmentBean().setXAResourceRecordWrappingPlugin(new BranchLabels());
        if (!labelsBranches(log)) {
            throw new PoolConfigurationException("Something else in this JVM has already started Narayana, so its log"
                    + " cannot be moved to xa.log-dir; declare that one's TransactionManager as a bean, and the"
                    + " pools will use it");
        }
        configured = true;
    }

    @SuppressWarnings("NullAway") // The branch is never called.
    private static boolean labelsBranches(TransactionLog log) {
        return new XAResourceRecord(null, new LoggedBranch("probe", null, log), null, null).getJndiName() != null;
    }

    TransactionLog log() {
        return log;
    }

    Recovery recovery() {
        return recovery;
    }

    void release() {
        synchronized (Narayana.class) {
            if (--users > 0) {
                return;
            }
            running = null;
            recovery.close();
            TransactionReaper.terminate(false);
            log.close();
            StoreManager.shutdown();
        }
    }
}
