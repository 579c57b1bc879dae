package dev.pulsepool.benchmarks.chaos;

import dev.pulsepool.benchmarks.chaos.Ledger.Kind;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.testkit.TestServer;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Holds an office's ledgers against what the servers have, past the pools, once all is quiet. */
final class Audit {
    private final Office office;
    private final List<TestServer> replicas;

    Audit(Office office, List<TestServer> replicas) {
        this.office = office;
        this.replicas = replicas;
    }

    void run() throws SQLException {
        Books first = office.books.get(0);
        List<Map<Integer, Map<Integer, Integer>>> places = List.of(
                entriesOf(first, "entry"),
                entriesOf(first, first.annex + ".entry"),
                office.mode.isGlobal() ? entriesOf(office.books.get(1), "entry") : Map.of());
        for (Ledger ledger : office.ledgers) {
            ledger.audit(
                    places.stream()
                            .map(place -> place.getOrDefault(ledger.worker, Map.of()))
                            .toList(),
                    office.violations);
        }
        for (Books books : office.books) {
            checkBalances(books);
        }
        office.violations.require(
                (office.mode.hasReplicas ? office.readsOnReplicas : office.readsOnPrimary).get() > 0,
                "No read was served where this mode should serve it, so the run shows nothing about those");
        for (Kind kind : Kind.values()) {
            office.violations.require(
                    (kind == Kind.GLOBAL_TRANSFER && !office.mode.isGlobal())
                            || office.ledgers.stream().anyMatch(ledger -> ledger.hasAcknowledged(kind)),
                    "No " + kind + " succeeded, so the run shows nothing about those");
        }
    }

    /** The primary's entries. No replica may have any beyond them. */
    private Map<Integer, Map<Integer, Integer>> entriesOf(Books books, String table) throws SQLException {
        Map<Integer, Map<Integer, Integer>> onPrimary = read(books, books.database.server(), table);
        for (TestServer replica : replicas) {
            read(books, replica, table)
                    .forEach((worker, writes) -> writes.forEach((write, count) -> office.violations.require(
                            count <= onPrimary.getOrDefault(worker, Map.of()).getOrDefault(write, 0),
                            "Write " + write + " of worker " + worker + " is on a replica alone")));
        }
        return onPrimary;
    }

    /** The count of entries, by worker and write. */
    private static Map<Integer, Map<Integer, Integer>> read(Books books, TestServer server, String table)
            throws SQLException {
        Map<Integer, Map<Integer, Integer>> entries = new HashMap<>();
        try (Connection connection = books.connectTo(server);
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("SELECT worker, n FROM " + table)) {
            while (rows.next()) {
                entries.computeIfAbsent(rows.getInt(1), worker -> new HashMap<>())
                        .merge(rows.getInt(2), 1, Integer::sum);
            }
        }
        return entries;
    }

    private void checkBalances(Books books) throws SQLException {
        try (Connection connection = books.connect()) {
            long total =
                    Sql.numbers(connection, "SELECT SUM(balance) FROM account").get(0);
            office.violations.require(total == Books.TOTAL, "The balances add up to " + total);
            List<Long> wrong = Sql.numbers(
                    connection,
                    "SELECT a.id FROM account a LEFT JOIN (SELECT account, SUM(amount) moved FROM entry GROUP BY account) e"
                            + " ON e.account = a.id WHERE a.balance <> " + Books.TOTAL / Books.ACCOUNTS
                            + " + COALESCE(e.moved, 0)");
            office.violations.require(wrong.isEmpty(), wrong.size() + " accounts do not match their entries");
        }
    }
}
