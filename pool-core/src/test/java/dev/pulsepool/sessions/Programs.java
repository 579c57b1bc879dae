package dev.pulsepool.sessions;

import static dev.pulsepool.Databases.execute;
import static dev.pulsepool.Databases.query;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.pulsepool.sessions.Borrower.Request;
import java.io.ByteArrayInputStream;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Makes random JDBC programs. They work on a table {@code t} in each of two places, and on a table {@code lobs}. */
final class Programs {

    /** One step's doing. The number is unique within its program. */
    interface Action {
        Object run(Borrower borrower, int number) throws SQLException;
    }

    private interface Command {
        void run(Borrower borrower, int number) throws SQLException;
    }

    record Step(String name, Action action) {}

    private static final int LENGTH = 40;
    private static final Step NEXT_BORROW = new Step("close and borrow", (b, n) -> {
        b.closeAndBorrow(Request.PLAIN);
        return "done";
    });

    private final boolean postgres;
    private final List<Step> common = new ArrayList<>();
    private final List<List<Step>> themes = new ArrayList<>();
    private final SessionSql sessionSql;
    private final List<Step> requests = new ArrayList<>();
    private List<Step> filling = common;

    /** The places are databases, or schemas on PostgreSQL. */
    Programs(boolean postgres, String home, String away) {
        this.postgres = postgres;
        sessionSql = new SessionSql(postgres, home, away);
        setters();
        getters();
        work();
        theme(() -> places(home, away));
        theme(this::savepoints);
        theme(this::keptStatements);
        theme(this::updatableRows);
        theme(this::metadata);
        theme(this::largeObjects);
        theme(this::unwrapped);
        theme(this::idleUnwrap);
        themes.addAll(sessionSql.themes());
        filling = requests;
        requests(away);
    }

    /** Most themes end deferral for the rest of a borrow, so each program draws on only a few of them. */
    List<Step> generate(Random random, Scenario scenario) {
        List<List<Step>> chosen = new ArrayList<>();
        for (int i = random.nextInt(4); i >= 0; i--) {
            chosen.add(pick(themes, random));
        }
        if (random.nextInt(3) == 0) {
            // With several hosts the pool may refuse variables, so only the first request is made there.
            chosen.add(scenario.severalHosts() ? requests.subList(0, 1) : requests);
        }
        List<Step> program = new ArrayList<>();
        while (program.size() < LENGTH) {
            program.add(pick(random.nextInt(5) < 2 ? pick(chosen, random) : common, random));
        }
        if (scenario.defaultsChange()) {
            // A full reset is what brings the server's new defaults into an old session.
            int change = random.nextInt(LENGTH / 4);
            program.addAll(change + random.nextInt(LENGTH / 4), List.of(sessionSql.idleCall(), NEXT_BORROW));
            program.add(change, new Step("the server's defaults change", (b, n) -> {
                b.defaultsChange.happen();
                return "done";
            }));
        }
        // Whatever the program left behind shows here at the latest.
        program.addAll(List.of(NEXT_BORROW, sessionSql.view()));
        return program;
    }

    private static <T> T pick(List<T> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }

    private void theme(Runnable steps) {
        filling = new ArrayList<>();
        steps.run();
        themes.add(filling);
    }

    private void ask(String name, Action action) {
        filling.add(new Step(name, action));
    }

    private void tell(String name, Command command) {
        ask(name, (b, n) -> {
            command.run(b, n);
            return "done";
        });
    }

    private void setters() {
        for (boolean on : new boolean[] {true, false, false}) {
            tell("setAutoCommit " + on, (b, n) -> b.connection.setAutoCommit(on));
            tell("setReadOnly " + on, (b, n) -> b.connection.setReadOnly(on));
            tell("commit", (b, n) -> b.connection.commit());
            filling.add(NEXT_BORROW);
        }
        tell("rollback", (b, n) -> b.connection.rollback());
        for (int level : new int[] {1, 2, 4, 8, 3}) {
            tell("setTransactionIsolation " + level, (b, n) -> b.connection.setTransactionIsolation(level));
        }
    }

    private void getters() {
        ask("getAutoCommit", (b, n) -> b.connection.getAutoCommit());
        ask("isReadOnly", (b, n) -> b.connection.isReadOnly());
        ask("getTransactionIsolation", (b, n) -> b.connection.getTransactionIsolation());
        ask("getCatalog", (b, n) -> b.connection.getCatalog());
        ask("isValid", (b, n) -> b.connection.isValid(30));
    }

    private void work() {
        for (int i = 0; i < 3; i++) {
            tell("insert", (b, n) -> execute(b.connection, insert(n)));
        }
        ask("prepared update", (b, n) -> {
            try (PreparedStatement update = b.connection.prepareStatement("UPDATE t SET v = ? WHERE id = 1")) {
                update.setString(1, "ž\\'@" + n);
                return update.executeUpdate();
            }
        });
        ask("batch", (b, n) -> {
            try (Statement batch = b.connection.createStatement()) {
                batch.addBatch(insert(n));
                batch.addBatch(insert(n + 1000));
                return Arrays.toString(batch.executeBatch());
            }
        });
        tell("duplicate key", (b, n) -> execute(b.connection, insert(1)));
        ask("count", (b, n) -> query(b.connection, "SELECT COUNT(*) FROM t"));
        filling.addAll(List.of(sessionSql.view(), sessionSql.view(), sessionSql.view(), sessionSql.gettersAgree()));
    }

    private static String insert(int id) {
        return "INSERT INTO t (id, v) VALUES (" + id + ", 'new')";
    }

    private void places(String home, String away) {
        for (String place : List.of(home, away, "nowhere")) {
            tell("setCatalog " + place, (b, n) -> b.connection.setCatalog(place));
            tell("setSchema " + place, (b, n) -> b.connection.setSchema(place));
        }
        ask("getSchema", (b, n) -> b.connection.getSchema());
    }

    private void savepoints() {
        tell("setSavepoint", (b, n) -> b.savepoint = b.connection.setSavepoint("s" + n));
        tell("rollback to savepoint", (b, n) -> {
            if (b.savepoint != null) {
                b.connection.rollback(b.savepoint);
            }
        });
        tell("releaseSavepoint", (b, n) -> {
            if (b.savepoint != null) {
                b.connection.releaseSavepoint(b.savepoint);
            }
        });
    }

    private void keptStatements() {
        tell("make statements", (b, n) -> {
            b.statement();
            b.insert();
        });
        ask("kept statement inserts", (b, n) -> b.statement().executeUpdate(insert(n)));
        ask("kept prepared statement inserts", (b, n) -> bound(b, n).executeUpdate());
        tell("addBatch", (b, n) -> bound(b, n).addBatch());
        ask("executeBatch", (b, n) -> Arrays.toString(b.insert().executeBatch()));
        tell("close statements", (b, n) -> b.closeStatements());
    }

    private static PreparedStatement bound(Borrower borrower, int id) throws SQLException {
        PreparedStatement insert = borrower.insert();
        insert.setInt(1, id);
        insert.setString(2, "kept");
        return insert;
    }

    private void updatableRows() {
        ask("open updatable rows", (b, n) -> b.updatable().getString(2));
        tell("updateRow", (b, n) -> {
            ResultSet rows = b.updatable();
            rows.updateString(2, "row " + n);
            rows.updateRow();
        });
        tell("insertRow", (b, n) -> {
            ResultSet rows = b.updatable();
            rows.moveToInsertRow();
            rows.updateInt(1, n);
            rows.updateString(2, "inserted");
            rows.insertRow();
            rows.moveToCurrentRow();
        });
        tell("refreshRow", (b, n) -> b.updatable().refreshRow());
        ask("isNullable", (b, n) -> b.updatable().getMetaData().isNullable(2));
        tell("close statements", (b, n) -> b.closeStatements());
    }

    private void metadata() {
        ask("getPrimaryKeys", (b, n) -> {
            try (ResultSet keys = b.connection.getMetaData().getPrimaryKeys(b.connection.getCatalog(), null, "t")) {
                return keys.next() ? keys.getString("COLUMN_NAME") : null;
            }
        });
        ask("supportsSavepoints", (b, n) -> b.connection.getMetaData().supportsSavepoints());
        tell(
                "insert through the metadata",
                (b, n) -> execute(b.connection.getMetaData().getConnection(), insert(n)));
        ask("describe a query", (b, n) -> {
            try (PreparedStatement select = b.connection.prepareStatement("SELECT id, v FROM t")) {
                return select.getMetaData().getColumnCount();
            }
        });
    }

    private void largeObjects() {
        tell("getBlob", (b, n) -> {
            try (Statement select = b.connection.createStatement();
                    ResultSet rows = select.executeQuery("SELECT b FROM lobs")) {
                rows.next();
                b.blob = rows.getBlob(1);
            }
        });
        ask("write the blob", (b, n) -> b.blob == null ? null : b.blob.setBytes(1, ("b" + n).getBytes(UTF_8)));
        tell("setBlob", (b, n) -> bindBlob(b, n));
        ask("store a blob", (b, n) -> bindBlob(b, n).executeUpdate());
        tell("close statements", (b, n) -> b.closeStatements());
    }

    private static PreparedStatement bindBlob(Borrower borrower, int number) throws SQLException {
        PreparedStatement update = borrower.blobUpdate();
        update.setBlob(1, new ByteArrayInputStream(("stored " + number).getBytes(UTF_8)));
        return update;
    }

    private void requests(String away) {
        List<Request> all = postgres
                ? List.of(
                        new Request(null, Map.of("search_path", away)),
                        new Request(null, Map.of("work_mem", "6MB")),
                        new Request(null, Map.of("work_mem", "11MB", "lock_timeout", "44s", "app.tenant", "asked")))
                : List.of(
                        new Request(away, Map.of()),
                        new Request(null, Map.of("div_precision_increment", "2")),
                        new Request(null, Map.of("foreign_key_checks", "0", "lock_wait_timeout", "44")),
                        new Request(away, Map.of("div_precision_increment", "3", "group_concat_max_len", "4444")));
        for (Request request : all) {
            tell("close and borrow for " + request, (b, n) -> b.closeAndBorrow(request));
        }
    }

    private void idleUnwrap() {
        tell("unwrap", (b, n) -> b.unwrapped());
        tell("unwrap, close and borrow", (b, n) -> {
            b.unwrapped();
            b.closeAndBorrow(Request.PLAIN);
        });
    }

    private void unwrapped() {
        tell("unwrapped insert", (b, n) -> execute(b.unwrapped(), insert(n)));
        tell("unwrapped commit", (b, n) -> b.unwrapped().commit());
        tell("unwrapped serializable", (b, n) -> {
            b.unwrapped().setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
        });
        for (boolean on : new boolean[] {true, false}) {
            tell("unwrapped setAutoCommit " + on, (b, n) -> b.unwrapped().setAutoCommit(on));
            tell("unwrapped setReadOnly " + on, (b, n) -> b.unwrapped().setReadOnly(on));
        }
    }
}
