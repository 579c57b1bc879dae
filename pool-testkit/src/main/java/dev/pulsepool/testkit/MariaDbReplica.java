package dev.pulsepool.testkit;

import java.time.Duration;

/** A replica of MariaDB, positioned by GTID. */
final class MariaDbReplica extends BinlogReplica {
    MariaDbReplica(MySqlFamilyServer primary, MySqlFamilyServer server) {
        super(primary, server);
    }

    /** Starts the primary as number 0, and a replica as any other. */
    static MySqlFamilyServer launch(int number, String... options) {
        return EmbeddedMariaDb.launch(with(
                options,
                "--server-id=" + (number + 1),
                "--read-only=" + (number == 0 ? "OFF" : "ON"),
                "--log-bin=binlog"));
    }

    @Override
    String changeSource(String user, String password) {
        // By default it demands TLS, and tries again only after a minute.
        return """
                CHANGE MASTER TO MASTER_HOST = '%s', MASTER_PORT = %d, MASTER_USER = '%s', MASTER_PASSWORD = '%s',
                MASTER_USE_GTID = slave_pos, MASTER_SSL = 0, MASTER_CONNECT_RETRY = 1""".formatted(primary.host(), primary.port(), user, password);
    }

    @Override
    String receiverColumn() {
        return "Slave_IO_Running";
    }

    @Override
    void setDelay(Duration delay) {
        // Both threads must stop for this. What was received and not applied is then fetched again.
        server.execute("STOP REPLICA", "CHANGE MASTER TO MASTER_DELAY = " + wholeSeconds(delay));
        setApplying(applies());
        if (receives()) {
            reconnect();
        }
    }

    @Override
    String primaryPosition() {
        return primary.query("SELECT @@gtid_binlog_pos").get(0);
    }

    @Override
    boolean includes(String position) {
        return server.query("SELECT MASTER_GTID_WAIT(?, 0)", position).contains("0");
    }
}
