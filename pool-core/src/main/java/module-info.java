/** Pulse Pool, a JDBC connection pool. */
@SuppressWarnings({"module", "requires-automatic"})
module dev.pulsepool {
    requires transitive java.sql;
    requires java.management;
    requires org.slf4j;
    requires static transitive java.naming;
    requires static org.jspecify;
    requires static mysql.connector.j;
    requires static net.sf.jsqlparser;

    exports dev.pulsepool;
    exports dev.pulsepool.inspect to
            dev.pulsepool.spring.boot;
    exports dev.pulsepool.settings to
            dev.pulsepool.spring.boot;
    exports dev.pulsepool.settings.foreign to
            dev.pulsepool.spring.boot;
    exports dev.pulsepool.xa to
            dev.pulsepool.spring.boot.xa;
    exports dev.pulsepool.dialect.socket to
            mysql.connector.j,
            org.mariadb.jdbc,
            org.postgresql.jdbc;

    uses java.sql.Driver;
}
