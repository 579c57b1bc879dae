package dev.pulsepool.dropin;

import dev.pulsepool.testkit.FakeConnection;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Something to do with a pool, and the effects that its user would see. Each gets a new pool. */
enum Probe {
    USE {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            if (!lends(subject, effects)) {
                return;
            }
            Connection connection = subject.held().get(0);
            FakeConnection session = subject.run(connection, "SELECT 'first'");
            effects.put("auto-commit", session.autoCommit());
            effects.put("read-only", session.readOnly());
            effects.put("isolation", session.isolation());
            effects.put("place", session.catalog() + "." + session.schema());
            effects.put("login", session.user() + "/" + session.password());
            effects.put(
                    "properties",
                    Stream.of("a", "b", "c").map(session::property).toList());
            effects.put(
                    "init SQL",
                    session.sql().stream()
                            .filter(sql -> sql.contains("@"))
                            .map(String::strip)
                            .toList());
            try (Statement statement = connection.createStatement()) {
                effects.put("query timeout", Math.max(0, statement.getQueryTimeout()));
            }
            if (!session.readOnly()) {
                effects.put("return", fateOfOpenWrite(subject, connection));
            }
            subject.returnAll();
            effects.put("checks at every borrow", checksAtEveryBorrow(subject));
            effects.put("unwrap", unwraps(subject.borrow()));
            subject.returnAll();
            subject.database.killAll();
            effects.put(
                    "after a kill",
                    subject.tryBorrow() == null && subject.canRun(subject.held().get(0)) ? "works" : "fails");
        }
    },
    EXHAUSTION {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            if (lends(subject, effects)) {
                effects.put("one more", exhaust(subject));
                effects.put("size", subject.held().size());
            }
        }
    },
    PAUSED_TRANSACTION {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            if (lends(subject, effects)) {
                Connection connection = subject.held().get(0);
                connection.setAutoCommit(false);
                subject.run(connection, "INSERT paused");
                subject.pause(3);
                // In a pool of one, this borrower finds it full.
                subject.tryBorrow();
                effects.put("paused transaction", subject.canRun(connection) ? "left" : "taken");
            }
        }
    },
    WRONG_PASSWORD {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            subject.database.acceptOnly("app", "changed");
            String failure = subject.start();
            effects.put("wrong password", failure != null ? failure : "the borrow " + subject.tryBorrow());
        }
    },
    OUTAGE {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            if (lends(subject, effects)) {
                subject.database.refuseConnects();
                subject.database.killAll();
                String outcome = null;
                for (int dead = 0; outcome == null && dead < MOST; dead++) {
                    subject.canRun(subject.held().get(0));
                    subject.returnAll();
                    outcome = subject.tryBorrow();
                }
                effects.put("outage", outcome == null ? "lends dead connections" : outcome);
            }
        }
    },
    REST {
        @Override
        void observe(Subject subject, Map<String, Object> effects) throws Exception {
            if (lends(subject, effects)) {
                for (int more = 0; more < 3; more++) {
                    subject.tryBorrow();
                }
                subject.returnAll();
                subject.pause(3);
                effects.put("open at rest", subject.database.openCount());
            }
        }
    };

    static final String LENDS = "lends";
    private static final int MOST = 120;
    private static final int BORROWS = 20;

    abstract void observe(Subject subject, Map<String, Object> effects) throws Exception;

    private static boolean lends(Subject subject, Map<String, Object> effects) throws InterruptedException {
        String failure = subject.start();
        failure = failure == null ? subject.tryBorrow() : failure;
        effects.put(LENDS, failure == null ? "yes" : failure + " " + subject.lastFailure);
        return failure == null;
    }

    private static String exhaust(Subject subject) throws InterruptedException {
        String outcome = null;
        while (outcome == null && subject.held().size() < MOST) {
            outcome = subject.tryBorrow();
        }
        return outcome == null ? "no limit" : outcome;
    }

    private static String fateOfOpenWrite(Subject subject, Connection connection) throws SQLException {
        connection.setAutoCommit(false);
        FakeConnection session = subject.run(connection, "INSERT open");
        subject.returnAll();
        if (subject.database.committed().contains("INSERT open")) {
            return "committed";
        }
        return session.pending().contains("INSERT open") ? "left open" : "rolled back";
    }

    private static boolean checksAtEveryBorrow(Subject subject) throws SQLException {
        long before = checks(subject);
        for (int i = 0; i < BORROWS; i++) {
            subject.borrow();
            subject.returnAll();
        }
        return checks(subject) - before > BORROWS / 2;
    }

    private static long checks(Subject subject) {
        List<FakeConnection> sessions = subject.database.connections();
        return sessions.stream()
                .mapToLong(session -> session.count("isValid")
                        + session.sql().stream().filter("SELECT 1"::equals).count())
                .sum();
    }

    private static boolean unwraps(Connection connection) {
        try {
            return connection.unwrap(FakeConnection.class) != null;
        } catch (SQLException | RuntimeException e) {
            return false;
        }
    }
}
