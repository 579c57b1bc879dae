package dev.pulsepool.testkit;

import java.time.Duration;

/** A replica of Oracle MySQL, positioned by GTID. */
final class MySqlReplica extends BinlogReplica {
    MySqlReplica(MySqlFamilyServer primary, MySqlFamilyServer server) {
        super(primary, server);
    }

    /** Starts the primary as number 0, and a replica as any other. */
    static MySqlFamilyServer launch(int number, String... options) {
        return OracleMySql.launch(with(
                options,
                "--server-id=" + (number + 1),
                "--read-only=" + (number == 0 ? "OFF" : "ON"),
                "--gtid-mode=ON",
                "--enforce-gtid-consistency=ON"));
    }

    @Override
    String changeSource(String user, String password) {
        // By default it tries ten times, a minute apart.
        return """
                CHANGE REPLICATION SOURCE TO SOURCE_HOST = '%s', SOURCE_PORT = %d, SOURCE_USER = '%s',
                SOURCE_PASSWORD = '%s', SOURCE_AUTO_POSITION = 1, GET_SOURCE_PUBLIC_KEY = 1,
                SOURCE_CONNECT_RETRY = 1, SOURCE_RETRY_COUNT = 86400""".formatted(primary.host(), primary.port(), user, password);
    }

    @Override
    String receiverColumn() {
        return "Replica_IO_Running";
    }

    @Override
    void setDelay(Duration delay) {
        setApplying(false);
        server.execute("CHANGE REPLICATION SOURCE TO SOURCE_DELAY = " + wholeSeconds(delay));
        setApplying(applies());
    }

    @Override
    String primaryPosition() {
        return primary.query("SELECT @@global.gtid_executed").get(0);
    }

    @Override
    boolean includes(String position) {
        return server.query("SELECT GTID_SUBSET(?, @@global.gtid_executed)", position)
                .contains("1");
    }
}
