package dev.pulsepool.jmx;

import dev.pulsepool.PoolListener;
import dev.pulsepool.PulsePool;
import java.lang.management.ManagementFactory;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Puts a pool into the platform's MBean server. */
public final class JmxRegistration {

    private static final Logger LOG = LoggerFactory.getLogger(JmxRegistration.class);

    private JmxRegistration() {}

    /** Registers the pool, and returns what unregisters it. A pool that JMX refuses works all the same. */
    public static Runnable register(PulsePool pool, String poolName) {
        try {
            boolean plain = poolName.matches("[\\w.-]+");
            ObjectName name =
                    new ObjectName("dev.pulsepool:type=Pool,name=" + (plain ? poolName : ObjectName.quote(poolName)));
            PoolBean bean = new PoolBean(pool, name);
            ManagementFactory.getPlatformMBeanServer().registerMBean(bean, name);
            PoolListener listener = bean::notifyOf;
            pool.addListener(listener);
            return () -> unregister(name);
        } catch (InstanceAlreadyExistsException taken) {
            LOG.warn("Pool \"{}\" is not in JMX, because another pool has its name. Give each its own.", poolName);
        } catch (JMException e) {
            LOG.warn("Pool \"{}\" could not be registered in JMX", poolName, e);
        }
        return () -> {};
    }

    private static void unregister(ObjectName name) {
        try {
            ManagementFactory.getPlatformMBeanServer().unregisterMBean(name);
        } catch (JMException gone) {
            LOG.debug("{} was unregistered already", name, gone);
        }
    }
}
