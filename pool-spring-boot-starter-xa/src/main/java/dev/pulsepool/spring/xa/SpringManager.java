package dev.pulsepool.spring.xa;

import jakarta.transaction.NotSupportedException;
import jakarta.transaction.SystemException;
import jakarta.transaction.TransactionManager;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.UserTransaction;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.transaction.TransactionManagerCustomizers;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.transaction.jta.JtaTransactionObject;
import org.springframework.util.ClassUtils;

/** Spring's face of the transaction manager. */
final class SpringManager extends JtaTransactionManager {

    private static final long serialVersionUID = 1L;

    private static final String BOOT_4 =
            "org.springframework.boot.transaction.autoconfigure.TransactionManagerCustomizers";

    SpringManager(TransactionManager transactions, BeanFactory beans) {
        super(transactions);
        beans.getBeanProvider(UserTransaction.class).ifUnique(this::setUserTransaction);
        beans.getBeanProvider(TransactionSynchronizationRegistry.class)
                .ifUnique(this::setTransactionSynchronizationRegistry);
        // These apply spring.transaction.*.
        if (ClassUtils.isPresent(BOOT_4, SpringManager.class.getClassLoader())) {
            Boot4.customize(this, beans);
        } else {
            Boot3.customize(this, beans);
        }
    }

    /** JTA keeps a timeout for the thread, so a transaction that begins inside this one would inherit it. */
    @Override
    protected void doJtaBegin(JtaTransactionObject transaction, TransactionDefinition definition)
            throws NotSupportedException, SystemException {
        try {
            super.doJtaBegin(transaction, definition);
        } finally {
            if (determineTimeout(definition) > 0) {
                transaction.getUserTransaction().setTransactionTimeout(0);
            }
        }
    }

    private static final class Boot3 {
        static void customize(JtaTransactionManager manager, BeanFactory beans) {
            beans.getBeanProvider(TransactionManagerCustomizers.class).ifAvailable(all -> all.customize(manager));
        }
    }

    private static final class Boot4 {
        static void customize(JtaTransactionManager manager, BeanFactory beans) {
            beans.getBeanProvider(
                            org.springframework.boot.transaction.autoconfigure.TransactionManagerCustomizers.class)
                    .ifAvailable(all -> all.customize(manager));
        }
    }
}
