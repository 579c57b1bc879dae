package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.chaos.Ledger.Kind;
import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A worker on plain JDBC, who commits in every way and holds each read to the pool's promise. */
final class Clerk extends Worker {
    private static final int MOST_TRANSACTIONS_ON_A_HANDLE = 20;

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

    private final Habit habit;
    private final int primaryPort;

    /** The last write of each worker, and the server's port. */
    private final String querySql;

    Clerk(Office office, Ledger ledger, SplittableRandom random, Habit habit) {
        super(office, ledger, random);
        this.habit = habit;
        Books books = office.books.get(0);
        primaryPort = books.database.server().port();
        querySql = "SELECT " + "(SELECT MAX(n) FROM entry WHERE worker = ?), ".repeat(office.ledgers.size())
                + (books.flavor.isPostgres() ? "inet_server_port()" : "@@port");
    }

    @Override
    void step() throws SQLException {
        try (Connection handle = office.auditor.getConnection()) {
            switch (habit) {
                case BORROWS_EACH_TIME -> transact(handle, null);
                case KEEPS_HANDLE -> transactMany(handle, null);
                case KEEPS_QUERY -> {
                    // Or it would be prepared on the primary, and stay there.
                    handle.setReadOnly(true);
                    try (PreparedStatement query = handle.prepareStatement(querySql)) {
                        transactMany(handle, query);
                    }
                }
            }
        }
    }

    private void transactMany(Connection handle, @Nullable PreparedStatement keptQuery) throws SQLException {
        for (int left = random.nextInt(MOST_TRANSACTIONS_ON_A_HANDLE); left >= 0 && office.isOpen(); left--) {
            transact(handle, keptQuery);
            rest();
        }
    }

    private void transact(Connection handle, @Nullable PreparedStatement keptQuery) throws SQLException {
        boolean writes = random.nextInt(3) == 0;
        handle.setReadOnly(!writes);
        if (writes) {
            try (PreparedStatement insert = handle.prepareStatement("INSERT INTO entry VALUES (?, ?, 0, 0)")) {
                write(handle, insert);
            }
        } else if (keptQuery != null) {
            read(handle, keptQuery);
        } else {
            try (PreparedStatement query = handle.prepareStatement(querySql)) {
                read(handle, query);
            }
        }
    }

    private void write(Connection handle, PreparedStatement insert) throws SQLException {
        Commit way = Commit.values()[random.nextInt(Commit.values().length)];
        if (way == Commit.BY_SQL && habit != Habit.BORROWS_EACH_TIME) {
            // It would tie the handle to the primary, where its later reads prove nothing.
            way = Commit.BY_CALL;
        }
        int write = ledger.begin(Kind.NOTE);
        handle.setAutoCommit(way == Commit.AUTOMATIC);
        insert.setInt(1, ledger.worker);
        insert.setInt(2, write);
        if (way == Commit.OF_A_BATCH) {
            insert.addBatch();
            insert.executeBatch();
        } else if (way != Commit.AUTOMATIC) {
            insert.executeUpdate();
        }
        switch (way) {
            case AUTOMATIC -> commit(write, insert::executeUpdate);
            case BY_CALL, OF_A_BATCH -> commit(write, handle::commit);
            case BY_SQL -> commit(write, () -> Sql.execute(handle, "COMMIT"));
            case BY_CHANGE_OF_MODE -> commit(write, () -> handle.setAutoCommit(true));
        }
        ledger.promise(write);
    }

    private void read(Connection handle, PreparedStatement query) throws SQLException {
        handle.setAutoCommit(false);
        for (Ledger each : office.ledgers) {
            query.setInt(each.worker + 1, each.worker);
        }
        long asOf = System.nanoTime() - office.mode.allowedLag().toNanos();
        try (ResultSet row = query.executeQuery()) {
            row.next();
            boolean onPrimary = row.getInt(office.ledgers.size() + 1) == primaryPort;
            for (Ledger each : office.ledgers) {
                int seen = row.getInt(each.worker + 1);
                int due = each.dueAt(asOf);
                if (seen < due) {
                    office.violations.add("A read on %s saw write %d of worker %d, where %d was due"
                            .formatted(onPrimary ? "the primary" : "a replica", seen, each.worker, due));
                }
            }
            (onPrimary ? office.readsOnPrimary : office.readsOnReplicas).incrementAndGet();
        }
        handle.commit();
    }
}
