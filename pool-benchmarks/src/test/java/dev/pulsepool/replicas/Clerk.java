package dev.pulsepool.replicas;

import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** One thread that writes its own values and reads everybody's. It goes on with a new handle after a failure. */
final class Clerk {
    private static final int MOST_TRANSACTIONS_ON_A_HANDLE = 60;

    enum Habit {
        BORROWS_EACH_TIME,
        KEEPS_HANDLE,
        KEEPS_QUERY
    }

    private enum Commit {
        AUTOMATIC,
        BY_CALL,
        BY_SQL,
        BY_CHANGE_OF_MODE,
        OF_A_BATCH
    }

    private final Office office;
    private final int number;
    private final Habit habit;
    private final Random random;
    private long value;

    Clerk(Office office, Habit habit, long seed) {
        this.office = office;
        this.habit = habit;
        number = habit.ordinal();
        random = new Random(seed);
    }

    void work() throws InterruptedException {
        while (office.isOpen()) {
            try (Connection handle = office.pool.getConnection()) {
                switch (habit) {
                    case BORROWS_EACH_TIME -> transact(handle, null);
                    case KEEPS_HANDLE -> transactMany(handle, null);
                    case KEEPS_QUERY -> {
                        // Or it would be prepared on the primary, and stay there.
                        handle.setReadOnly(true);
                        try (PreparedStatement query = handle.prepareStatement(office.querySql())) {
                            transactMany(handle, query);
                        }
                    }
                }
            } catch (SQLException e) {
                office.failed(e);
            }
            rest();
        }
    }

    private void transactMany(Connection handle, @Nullable PreparedStatement keptQuery)
            throws SQLException, InterruptedException {
        for (int left = random.nextInt(MOST_TRANSACTIONS_ON_A_HANDLE); left >= 0 && office.isOpen(); left--) {
            transact(handle, keptQuery);
            rest();
        }
    }

    private void transact(Connection handle, @Nullable PreparedStatement keptQuery) throws SQLException {
        boolean writes = random.nextInt(3) == 0;
        handle.setReadOnly(!writes);
        if (writes) {
            try (PreparedStatement insert = handle.prepareStatement(office.insertSql())) {
                write(handle, insert);
            }
        } else if (keptQuery != null) {
            read(handle, keptQuery);
        } else {
            try (PreparedStatement query = handle.prepareStatement(office.querySql())) {
                read(handle, query);
            }
        }
    }

    private void write(Connection handle, PreparedStatement insert) throws SQLException {
        Commit commit = Commit.values()[random.nextInt(Commit.values().length)];
        if (commit == Commit.BY_SQL && habit != Habit.BORROWS_EACH_TIME) {
            // It would tie the handle to the primary, where its later reads prove nothing.
            commit = Commit.BY_CALL;
        }
        handle.setAutoCommit(commit == Commit.AUTOMATIC);
        insert.setInt(1, number);
        insert.setLong(2, ++value);
        if (commit == Commit.OF_A_BATCH) {
            insert.addBatch();
            insert.executeBatch();
        } else {
            insert.executeUpdate();
        }
        switch (commit) {
            case AUTOMATIC -> {}
            case BY_CALL, OF_A_BATCH -> handle.commit();
            case BY_SQL -> Sql.execute(handle, "COMMIT");
            case BY_CHANGE_OF_MODE -> handle.setAutoCommit(true);
        }
        office.wrote(number, value);
    }

    private void read(Connection handle, PreparedStatement query) throws SQLException {
        handle.setAutoCommit(false);
        long[] seen = new long[Office.CLERKS];
        for (int clerk = 0; clerk < seen.length; clerk++) {
            query.setInt(clerk + 1, clerk);
        }
        long begin = System.nanoTime();
        try (ResultSet row = query.executeQuery()) {
            row.next();
            for (int clerk = 0; clerk < seen.length; clerk++) {
                seen[clerk] = row.getLong(clerk + 1);
            }
            office.read(begin, seen, row.getInt(seen.length + 1));
        }
        handle.commit();
    }

    /** Often not at all, so that reads follow writes closely; otherwise long enough to leave the servers a core. */
    private void rest() throws InterruptedException {
        if (random.nextBoolean()) {
            Thread.sleep(random.nextInt(120));
        }
    }
}
