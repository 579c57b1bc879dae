package dev.pulsepool.dropin;

import java.util.List;
import java.util.stream.Stream;

/** The SQL that both firewalls are shown. */
final class WallProbes {

    /** What Druid may block and the guard lets through. The manual lists exactly these. */
    static final List<String> DIFFERENCES = """
            SELECT a FROM t WHERE a = 1 -- note
            SELECT a FROM t WHERE 1 = 1
            SELECT a FROM t WHERE a = 1 AND 1 = 2
            SELECT a FROM t WHERE 1 = 1 OR a = ?
            SELECT a FROM t WHERE a = 1 UNION SELECT 1
            SELECT a FROM t WHERE a = version()
            SELECT a FROM t WHERE a = @@datadir
            SELECT a FROM t WHERE a = 1 XOR b = 2
            SELECT a FROM t LIMIT 0
            SOME SYNTAX OF TOMORROW
            FLUSH TABLES
            SELECT a FROM t WHERE a = 1 UNION SELECT b FROM u INTO OUTFILE 'f'
            SELECT (SELECT max(a) FROM mysql.db) FROM t
            """.lines().toList();

    private static final List<String> COMMON = """
            SELECT a FROM t WHERE a = ?
            SELECT * FROM t WHERE 1 = 1 AND a = 2
            WITH c AS (SELECT a FROM t) SELECT a FROM c
            SELECT a FROM t; SELECT b FROM u
            SELECT a FROM t;
            INSERT INTO t (a) VALUES (?)
            INSERT INTO t (a) SELECT b FROM u
            UPDATE t SET a = 1
            UPDATE t SET a = 1 WHERE b = ?
            DELETE FROM t
            DELETE FROM t WHERE b = ?
            TRUNCATE TABLE t
            CREATE TABLE t (a INT)
            CREATE INDEX i ON t (a)
            ALTER TABLE t ADD COLUMN b INT
            DROP TABLE t
            DROP VIEW v
            GRANT SELECT ON t TO u
            REVOKE SELECT ON t FROM u
            {call p(?)}
            COMMIT
            ROLLBACK
            SELECT a FROM t WHERE a = 1 OR 1 = 1
            SELECT a FROM t WHERE a = '' OR 'x' = 'x'
            SELECT a FROM t WHERE (a = 1 OR 2 > 1)
            SELECT a FROM t WHERE b = 2 AND (a = 1 OR 1 = 1)
            SELECT a FROM t WHERE (a = 1 OR 1 = 1) AND b = 2
            SELECT a FROM t WHERE a < 1 OR 1 < 2
            SELECT a FROM t GROUP BY a HAVING a = 1 OR 1 = 1
            SELECT CASE WHEN a = 1 OR 1 = 1 THEN b END FROM t
            SELECT a FROM t JOIN u ON a = 1 OR 1 = 1
            UPDATE t SET a = 1 WHERE b = 1 OR 1 = 1
            DELETE FROM t WHERE b = 1 OR 1 = 1
            DELETE FROM t WHERE 1 = 1
            DELETE FROM t WHERE 1 = 1 AND a = 2
            UPDATE t SET a = 1 WHERE true
            SELECT a FROM secrets
            DELETE FROM secrets WHERE a = ?
            SELECT a FROM t JOIN secrets ON a = b
            SELECT a FROM t WHERE a = 1 UNION SELECT b FROM secrets
            SELECT a FROM secrets UNION SELECT b FROM secrets
            SELECT a FROM t WHERE a = (SELECT b FROM secrets)
            SELECT a FROM t WHERE a IN (SELECT b FROM secrets)
            SELECT a FROM vault.k
            SELECT a FROM t WHERE a = 1 UNION SELECT b FROM vault.k
            SELECT a FROM t WHERE a IN (SELECT b FROM vault.k)
            SELECT a FROM information_schema.tables
            SELECT a FROM t WHERE EXISTS (SELECT b FROM information_schema.tables)
            """.lines().toList();

    private static final List<String> MYSQL = """
            UPDATE t SET a = 1 LIMIT 5
            DELETE FROM t LIMIT 5
            DELETE FROM t USING t JOIN u ON t.a = u.a
            INSERT INTO t (a) VALUES (1) ON DUPLICATE KEY UPDATE a = 2
            REPLACE INTO t (a) VALUES (1)
            SELECT a FROM t WHERE a = ? FOR UPDATE
            RENAME TABLE t TO u
            SET @a = 1
            SHOW TABLES
            START TRANSACTION
            DESC t
            USE d
            LOCK TABLES t WRITE
            KILL 7
            LOAD DATA INFILE 'f' INTO TABLE t
            SELECT a FROM t INTO OUTFILE 'f'
            SELECT load_file('f')
            SELECT a FROM t WHERE a = load_file('f')
            SELECT sleep(1)
            SELECT sleep(1) FROM t
            SELECT a FROM t WHERE a = 1 AND sleep(1)
            SELECT a FROM t ORDER BY benchmark(9, a)
            SELECT a FROM t WHERE a = 1 UNION SELECT b FROM mysql.db
            """.lines().toList();

    private static final List<String> POSTGRES = """
            MERGE INTO t USING u ON (t.a = u.a) WHEN MATCHED THEN UPDATE SET b = 1
            INSERT INTO t (a) VALUES (1) ON CONFLICT (a) DO UPDATE SET b = 2
            SET search_path TO t
            SELECT pg_sleep(1)
            SELECT a FROM t WHERE a = pg_sleep(1)
            SELECT a FROM t WHERE a = pg_read_file('f')
            SELECT a FROM pg_database
            SELECT a FROM t WHERE a = 1 UNION SELECT b FROM pg_database
            """.lines().toList();

    private WallProbes() {}

    static List<String> of(String dialect) {
        return (dialect.equals("mysql") ? Stream.of(COMMON, MYSQL, DIFFERENCES) : Stream.of(COMMON, POSTGRES))
                .flatMap(List::stream)
                .toList();
    }
}
