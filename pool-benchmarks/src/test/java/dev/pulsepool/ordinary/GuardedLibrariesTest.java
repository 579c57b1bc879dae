package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;

import dev.pulsepool.ordinary.Entities.Animal;
import dev.pulsepool.ordinary.Entities.Dog;
import dev.pulsepool.ordinary.Entities.Note;
import dev.pulsepool.testkit.JdbcFlavor;
import jakarta.persistence.LockModeType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.flywaydb.core.Flyway;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.SQLDialect;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jooq.impl.SQLDataType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** What real libraries write passes the guard's default rules. Here, what would draw an unparsable warning fails. */
@Tag("long")
@ParameterizedClass
@EnumSource(names = {"MARIADB", "POSTGRESQL", "MYSQL"})
class GuardedLibrariesTest {
    private static final Setup GUARDED =
            Setup.PLAIN.withSize(4).with("sql.guard.enabled", true).with("sql.guard.unparsable", "block");

    private final JdbcFlavor flavor;

    GuardedLibrariesTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    @Test
    void hibernate() throws Exception {
        BothPools.run(Pool.PULSE, flavor, GUARDED, (site, pool) -> {
            Configuration configuration = new Configuration()
                    .addAnnotatedClasses(Note.class, Animal.class, Dog.class)
                    .setProperty("hibernate.hbm2ddl.auto", "create");
            configuration.getProperties().put("jakarta.persistence.nonJtaDataSource", pool);
            try (SessionFactory sessions = configuration.buildSessionFactory()) {
                sessions.inTransaction(session -> {
                    session.persist(new Note("a"));
                    session.persist(new Dog());
                    for (String condition : List.of(
                            "id not in :ids or text = 'b'",
                            "text = 'b' or id not in :ids",
                            "version = 7 or not (id in :ids)",
                            "text is null or id not in :ids or text ilike 'b%'")) {
                        assertThat(session.createSelectionQuery("from note where " + condition, Note.class)
                                        .setParameterList("ids", List.of())
                                        .setLockMode(LockModeType.PESSIMISTIC_READ)
                                        .setMaxResults(5)
                                        .list())
                                .hasSize(1);
                    }
                    for (String write : List.of("update dog set age = 1, tricks = 2", "delete dog", "delete note")) {
                        assertThat(session.createMutationQuery(write + " where id = 99 or id not in :ids")
                                        .setParameterList("ids", List.of())
                                        .executeUpdate())
                                .isOne();
                    }
                });
            }
            return null;
        });
    }

    @Test
    void jooq() throws Exception {
        Table<?> book = DSL.table(DSL.name("book"));
        Field<Integer> id = DSL.field(DSL.name("id"), SQLDataType.INTEGER);
        Field<String> title = DSL.field(DSL.name("title"), SQLDataType.VARCHAR(20));
        Condition all = id.notIn(List.<Integer>of());
        Setup setup = flavor.isPostgres() ? GUARDED : GUARDED.withUrlOptions("allowMultiQueries=true");
        BothPools.run(Pool.PULSE, flavor, setup, (site, pool) -> {
            DSLContext jooq = DSL.using(
                    pool, site.either(site.isMariaDb() ? SQLDialect.MARIADB : SQLDialect.MYSQL, SQLDialect.POSTGRES));
            jooq.createTable(book).columns(id, title).primaryKey(id).execute();
            jooq.insertInto(book, id, title)
                    .values(1, "a")
                    .onConflict(id)
                    .doUpdate()
                    .set(title, "b")
                    .execute();

            for (Condition condition : List.of(
                    all.or(id.eq(2)),
                    id.eq(2).or(all),
                    title.contains("z").or(all),
                    id.in(List.<Integer>of()).or(DSL.trueCondition()),
                    id.eq(2).orNot(id.in(List.<Integer>of())))) {
                assertThat(jooq.fetchCount(book, condition)).isOne();
            }
            assertThat(jooq.select(DSL.groupConcat(title))
                            .from(book)
                            .fetchSingle()
                            .value1())
                    .isEqualTo("a");
            assertThat(jooq.select(DSL.multiset(DSL.select(id, title).from(book)))
                            .fetchSingle()
                            .value1())
                    .hasSize(1);
            assertThat(jooq.deleteFrom(book).where(id.eq(2).or(all)).execute()).isOne();
            return null;
        });
    }

    @Test
    void flywayWithADump(@TempDir Path migrations) throws Exception {
        BothPools.run(Pool.PULSE, flavor, GUARDED, (site, pool) -> {
            Files.writeString(migrations.resolve("V1__Dump.sql"), site.either("""
                    /*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
                    CREATE TABLE t (a TEXT);
                    LOCK TABLES t WRITE;
                    /*!40000 ALTER TABLE t DISABLE KEYS */;
                    UNLOCK TABLES;
                    /*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
                    """, """
                    SET standard_conforming_strings = on;
                    SET search_path TO public;
                    DO $$ BEGIN CREATE TABLE t (a TEXT); END $$;
                    """));
            Files.writeString(
                    migrations.resolve("V2__Rows.sql"),
                    site.either(
                            "INSERT INTO t VALUES ('It\\'s here; really'), ('b');",
                            "INSERT INTO t VALUES ('C:\\'), ('a; b');"));
            Flyway flyway = Flyway.configure()
                    .dataSource(pool)
                    .locations("filesystem:" + migrations)
                    .cleanDisabled(false)
                    .load();

            assertThat(flyway.migrate().migrationsExecuted).isEqualTo(2);
            assertThat(new JdbcTemplate(pool).queryForList("SELECT a FROM t")).hasSize(2);
            flyway.clean();
            assertThat(flyway.info().applied()).isEmpty();
            return null;
        });
    }
}
