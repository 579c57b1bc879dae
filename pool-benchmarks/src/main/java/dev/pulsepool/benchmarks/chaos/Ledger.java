package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.support.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What the application was told about each write, to be held against what the server has. The table of entries has no
 * unique key, so a repeated write shows as one.
 */
final class Ledger {
    static final int ACCOUNTS = 200;
    static final long OPENING_BALANCE = 1_000;

    /** A transfer leaves a debit and a credit, and a note one entry of no amount. */
    enum Kind {
        TRANSFER(2),
        NOTE(1);

        final int entries;

        Kind(int entries) {
            this.entries = entries;
        }
    }

    enum Fate {
        /** It has to be there, once. */
        ACKNOWLEDGED,
        /** It was rolled back, or never sent: it must not be there. */
        UNDONE,
        /** Its commit failed in flight: it is there whole, or not at all. */
        IN_DOUBT
    }

    // Allocated at the start, so that the ledger's growth cannot pass for the pool's. Each cell has one writer, and is
    // read after the writers have been joined.
    private final Kind[] kinds;
    private final Fate[] fates;
    private final AtomicInteger nextId = new AtomicInteger();

    Ledger(int capacity) {
        kinds = new Kind[capacity];
        fates = new Fate[capacity];
    }

    static void createTables(Connection connection) throws SQLException {
        Sql.execute(
                connection,
                "CREATE TABLE account (id INT PRIMARY KEY, balance BIGINT NOT NULL)",
                "CREATE TABLE entry (write_id INT NOT NULL, account INT NOT NULL, amount BIGINT NOT NULL)",
                IntStream.range(0, ACCOUNTS)
                        .mapToObj(id -> "(" + id + ", " + OPENING_BALANCE + ")")
                        .collect(Collectors.joining(", ", "INSERT INTO account VALUES ", "")));
    }

    /** Returns the id for a new write, which counts as undone until it is told otherwise. */
    int begin(Kind kind) {
        int id = nextId.getAndIncrement();
        kinds[id] = kind;
        fates[id] = Fate.UNDONE;
        return id;
    }

    void record(int id, Fate fate) {
        fates[id] = fate;
    }

    long count(Fate fate) {
        long count = 0;
        for (int id = 0; id < nextId.get(); id++) {
            count += fates[id] == fate ? 1 : 0;
        }
        return count;
    }

    /** Compares the server with the record, and returns how many of the writes in doubt it has. */
    long audit(Connection server, Violations violations) throws SQLException {
        int[] found = new int[nextId.get()];
        try (Statement statement = server.createStatement();
                ResultSet rows = statement.executeQuery("SELECT write_id, COUNT(*) FROM entry GROUP BY write_id")) {
            while (rows.next()) {
                found[rows.getInt(1)] = rows.getInt(2);
            }
        }
        long doubtfulFound = 0;
        for (int id = 0; id < found.length; id++) {
            boolean whole = found[id] == kinds[id].entries;
            boolean right = switch (fates[id]) {
                case ACKNOWLEDGED -> whole;
                case UNDONE -> found[id] == 0;
                case IN_DOUBT -> whole || found[id] == 0;
            };
            if (!right) {
                violations.add(kinds[id] + " " + id + " was " + fates[id] + " and has " + found[id] + " entries");
            }
            doubtfulFound += fates[id] == Fate.IN_DOUBT && whole ? 1 : 0;
        }
        auditBalances(server, violations);
        return doubtfulFound;
    }

    private static void auditBalances(Connection server, Violations violations) throws SQLException {
        long total = Sql.numbers(server, "SELECT SUM(balance) FROM account").get(0);
        if (total != ACCOUNTS * OPENING_BALANCE) {
            violations.add("The balances add up to " + total);
        }
        List<Long> wrong = Sql.numbers(
                server,
                "SELECT a.id FROM account a LEFT JOIN (SELECT account, SUM(amount) moved FROM entry GROUP BY account) e"
                        + " ON e.account = a.id WHERE a.balance <> " + OPENING_BALANCE + " + COALESCE(e.moved, 0)");
        if (!wrong.isEmpty()) {
            violations.add(wrong.size() + " accounts do not match their entries");
        }
    }
}
