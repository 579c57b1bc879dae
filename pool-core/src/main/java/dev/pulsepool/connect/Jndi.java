package dev.pulsepool.connect;

import dev.pulsepool.PoolStartException;
import dev.pulsepool.settings.Echo;
import javax.naming.Context;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;

/** Looks a data source up. A class of its own, so that only this use needs the module java.naming. */
final class Jndi {
    private Jndi() {}

    @SuppressWarnings("BanJNDI") // The name comes from the operator's settings, never from a request.
    static DataSource lookUp(String name) {
        String stated = "data-source-jndi-name " + Echo.key(name);
        Object found;
        try {
            Context context = new InitialContext();
            try {
                found = context.lookup(name);
            } finally {
                context.close();
            }
        } catch (NamingException e) {
            throw new PoolStartException(PoolStartException.Reason.DRIVER, stated + " could not be looked up: " + e, e);
        }
        if (found instanceof DataSource dataSource) {
            return dataSource;
        }
        String kind = found == null ? "null" : "a " + found.getClass().getName();
        throw new PoolStartException(
                PoolStartException.Reason.DRIVER, stated + " is " + kind + ", not a javax.sql.DataSource.", null);
    }
}
