package dev.pulsepool.crash;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.arjuna.ats.arjuna.common.Uid;
import dev.pulsepool.benchmarks.support.Sql;
import dev.pulsepool.benchmarks.xa.XaApp;
import dev.pulsepool.benchmarks.xa.XaDatabase;
import dev.pulsepool.testkit.FaultRelay;
import dev.pulsepool.testkit.JdbcFlavor;
import dev.pulsepool.testkit.TestServer;
import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** One of the bank's databases, the relay in front of it, and a look at it past that relay. */
final class Books implements AutoCloseable {
    /** So many that the rows which branches in doubt keep locked seldom stop a teller. */
    static final int ACCOUNTS = 2000;

    static final long OPENING_BALANCE = 1000;

    // An XID of Narayana's has this format. Its global part is a Uid and then the node's name.
    private static final int FORMAT = 131077;
    private static final int UID_BYTES = 28;
    /** It begins with the bank's name, which a careless comparison would take for a match. */
    private static final byte[] OTHER_NODE = (Bank.NODE + "0").getBytes(UTF_8);

    /** The transaction has the name of its file in the log. */
    record Branch(String transaction, String id) {}

    private record Xid(byte[] global, byte[] qualifier) {}

    final FaultRelay relay;
    private final XaDatabase database;
    private final Connection connection;
    private final JdbcTemplate direct;
    private final byte[] foreignId;

    /** The number tells the other node's branch from that of other books on the same server. */
    Books(JdbcFlavor flavor, TestServer server, int number) throws SQLException {
        database = XaDatabase.create(flavor, server);
        connection = database.database().connect(flavor);
        direct = new JdbcTemplate(new SingleConnectionDataSource(connection, true));
        direct.execute("CREATE TABLE accounts (id INT PRIMARY KEY, balance BIGINT NOT NULL)");
        direct.execute("CREATE TABLE transfers (id BIGINT PRIMARY KEY, amount INT NOT NULL)");
        direct.execute("CREATE TABLE elsewhere (id INT PRIMARY KEY)");
        direct.execute(IntStream.range(0, ACCOUNTS)
                .mapToObj(id -> "(" + id + ", " + OPENING_BALANCE + ")")
                .collect(Collectors.joining(", ", "INSERT INTO accounts VALUES ", "")));
        foreignId = ByteBuffer.allocate(UID_BYTES + OTHER_NODE.length)
                .put(uid(number))
                .put(OTHER_NODE)
                .array();
        prepareForeignBranch(Arrays.copyOf(uid(number + 100), UID_BYTES + 8));
        relay = FaultRelay.to(server);
        // Widens each step of the protocol, and leaves the cores to the JVM that is starting.
        relay.latency(Duration.ofMillis(2));
    }

    List<String> settingsAs(String pool) {
        List<String> settings =
                new ArrayList<>(XaApp.settingsOf(pool, database.pool(relay, Bank.THREADS, Duration.ofSeconds(2))));
        settings.add("--pool.instances." + pool + ".init-sql="
                + (isPostgres() ? "SET lock_timeout = '1s'" : "SET innodb_lock_wait_timeout = 1"));
        return settings;
    }

    /** The bank's prepared branches on this server. */
    List<Branch> prepared() {
        return xids().stream()
                .filter(xid ->
                        !Arrays.equals(xid.global, UID_BYTES, xid.global.length, OTHER_NODE, 0, OTHER_NODE.length))
                .map(xid -> new Branch(nameOf(xid.global), nameOf(xid.qualifier)))
                .toList();
    }

    boolean hasForeignBranch() {
        return xids().stream().anyMatch(xid -> Arrays.equals(xid.global, foreignId));
    }

    /** The amounts of the committed transfers, by id. */
    Map<Long, Long> transfers() {
        Map<Long, Long> amounts = new HashMap<>();
        direct.query("SELECT id, amount FROM transfers", row -> {
            amounts.put(row.getLong(1), row.getLong(2));
        });
        return amounts;
    }

    long total() {
        return direct.queryForObject("SELECT SUM(balance) FROM accounts", Long.class);
    }

    @Override
    public void close() throws SQLException {
        relay.close();
        connection.close();
    }

    private List<Xid> xids() {
        if (isPostgres()) {
            return direct.query("SELECT gid FROM pg_prepared_xacts", (row, number) -> {
                String[] parts = row.getString(1).split("_");
                return new Xid(
                        Base64.getDecoder().decode(parts[1]),
                        Base64.getDecoder().decode(parts[2]));
            });
        }
        return direct.query("XA RECOVER", (row, number) -> {
            byte[] data = row.getBytes("data");
            int split = row.getInt("gtrid_length");
            return new Xid(Arrays.copyOf(data, split), Arrays.copyOfRange(data, split, data.length));
        });
    }

    private static String nameOf(byte[] part) {
        return new Uid(Arrays.copyOf(part, UID_BYTES)).fileStringForm();
    }

    /** As another node's manager would have left it: only the name in it is not the bank's. */
    private void prepareForeignBranch(byte[] qualifier) throws SQLException {
        String work = "INSERT INTO elsewhere VALUES (1)";
        try (Connection other = database.database().connect(database.flavor())) {
            if (isPostgres()) {
                Base64.Encoder base64 = Base64.getEncoder();
                String gid = FORMAT + "_" + base64.encodeToString(foreignId) + "_" + base64.encodeToString(qualifier);
                Sql.execute(other, "BEGIN", work, "PREPARE TRANSACTION '" + gid + "'");
            } else {
                HexFormat hex = HexFormat.of();
                String xid = "X'" + hex.formatHex(foreignId) + "', X'" + hex.formatHex(qualifier) + "', " + FORMAT;
                Sql.execute(other, "XA START " + xid, work, "XA END " + xid, "XA PREPARE " + xid);
            }
        }
    }

    private static byte[] uid(int number) {
        return new Uid("0:ffff7f000001:1234:5f000000:" + Integer.toHexString(number)).getBytes();
    }

    private boolean isPostgres() {
        return database.flavor().isPostgres();
    }
}
