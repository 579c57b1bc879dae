package dev.pulsepool.spring.xa;

import com.arjuna.ats.arjuna.common.ObjectStoreEnvironmentBean;
import com.arjuna.ats.arjuna.common.Uid;
import com.arjuna.ats.arjuna.exceptions.ObjectStoreException;
import com.arjuna.ats.arjuna.objectstore.StateType;
import com.arjuna.ats.arjuna.state.OutputObjectState;
import com.arjuna.ats.internal.arjuna.objectstore.ShadowNoFileLockStore;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts Narayana's records into the {@link TransactionLog}. Its own store rewrites a record in place when a branch fails
 * to commit, and a kill at that moment would lose the decision.
 */
final class RecordStore extends ShadowNoFileLockStore {

    private static final Logger LOG = LoggerFactory.getLogger(RecordStore.class);

    private final TransactionLog log;

    RecordStore(TransactionLog log) throws ObjectStoreException {
        super(configurationOf(log));
        this.log = log;
    }

    private static ObjectStoreEnvironmentBean configurationOf(TransactionLog log) {
        ObjectStoreEnvironmentBean configuration = new ObjectStoreEnvironmentBean();
        configuration.setObjectStoreDir(log.settings().logDir().toString());
        // Turns off its cache of which files exist.
        configuration.setShare(StateType.OS_SHARED);
        return configuration;
    }

    /** The constructor of the superclass calls this, and creates the directory. */
    @Override
    public String locateStore(String root) {
        return Path.of(storeDir()).resolveSibling(TransactionLog.RECORDS) + File.separator;
    }

    @Override
    protected String genPathName(Uid transaction, String type, int kind) {
        return log.fileOf(transaction) + (kind == StateType.OS_SHADOW ? DurableFiles.UNFINISHED : "");
    }

    @Override
    @SuppressWarnings("checkstyle:MethodName")
    public boolean write_committed(Uid transaction, String type, OutputObjectState record) throws ObjectStoreException {
        try {
            log.write(transaction, Arrays.copyOf(record.buffer(), record.length()));
            return true;
        } catch (IOException e) {
            // Narayana rolls back without a word about the cause.
            LOG.error("{} could not be written: {}", log.fileOf(transaction), e.toString());
            throw new ObjectStoreException(e);
        }
    }

    @Override
    @SuppressWarnings("checkstyle:MethodName")
    public boolean remove_committed(Uid transaction, String type) throws ObjectStoreException {
        try {
            log.remove(transaction);
            return true;
        } catch (IOException e) {
            throw new ObjectStoreException(e);
        }
    }
}
