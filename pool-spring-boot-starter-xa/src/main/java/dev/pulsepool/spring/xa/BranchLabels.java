package dev.pulsepool.spring.xa;

import com.arjuna.ats.internal.jta.resources.arjunacore.XAResourceRecord;
import com.arjuna.ats.internal.jta.resources.arjunacore.XAResourceRecordWrappingPlugin;
import javax.transaction.xa.XAResource;

/** Has Narayana put the log's id into each XID, and the pool's name into each record. It keeps the first it is given. */
final class BranchLabels implements XAResourceRecordWrappingPlugin {

    /** In the place of a product's name, marks a branch that was told to commit in one phase. */
    static final String ONE_PHASE = "one-phase";

    @Override
    public void transcribeWrapperData(XAResourceRecord record) {
        if (record.value() instanceof LoggedBranch branch) {
            record.setJndiName(branch.pool());
            branch.beforeOnePhase(() -> record.setProductName(ONE_PHASE));
        }
    }

    @Override
    public Integer getEISName(XAResource resource) {
        return resource instanceof LoggedBranch branch ? branch.logId() : 0;
    }

    @Override
    public String getEISName(Integer logId) {
        return String.valueOf(logId);
    }
}
