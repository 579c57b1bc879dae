package dev.pulsepool.testkit;

import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Something whose calls can be made to hang or throw: a whole fake database, or one connection.
 *
 * <p>A method of {@code Connection} goes by its name, and a dial by {@code connect}. So do a statement's execute
 * methods, and {@code execute} stands for all of them. Other methods carry their type: {@code Statement.close} (for all
 * three kinds of statement), {@code ResultSet.next}, {@code DatabaseMetaData.getTables}.
 */
public abstract class Scriptable {
    private final List<Fault> faults = new CopyOnWriteArrayList<>();

    Scriptable() {}

    /** Makes every call of the method hang, through interrupts and aborts, until the fault is released. */
    public Fault hang(String method) {
        return add(new Fault(method, null, Integer.MAX_VALUE));
    }

    /** Makes only the next call of the method hang. */
    public Fault hangOnce(String method) {
        return add(new Fault(method, null, 1));
    }

    /** Makes every call of the method throw an SQLException, a RuntimeException or an Error. */
    public Fault fail(String method, Throwable failure) {
        return add(new Fault(method, throwable(failure), Integer.MAX_VALUE));
    }

    /** Makes only the next call of the method throw. */
    public Fault failOnce(String method, Throwable failure) {
        return add(new Fault(method, throwable(failure), 1));
    }

    /** Releases every fault scripted on this object. */
    public void heal() {
        faults.forEach(Fault::release);
        faults.removeIf(Fault::isSpent);
    }

    void strike(String method) throws SQLException {
        for (Fault fault : faults) {
            fault.strike(method);
        }
    }

    private Fault add(Fault fault) {
        faults.add(fault);
        return fault;
    }

    private static Throwable throwable(Throwable failure) {
        if (failure instanceof SQLException || failure instanceof RuntimeException || failure instanceof Error) {
            return failure;
        }
        throw new IllegalArgumentException(
                "A JDBC method cannot throw " + failure.getClass().getName());
    }
}
