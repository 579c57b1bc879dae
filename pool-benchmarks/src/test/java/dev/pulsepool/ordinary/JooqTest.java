package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.SQLException;
import java.util.List;
import javax.sql.DataSource;
import org.jooq.Cursor;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record1;
import org.jooq.SQLDialect;
import org.jooq.Table;
import org.jooq.exception.IntegrityConstraintViolationException;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;

/** On MySQL, jOOQ raises {@code group_concat_max_len} around a query that aggregates text, all in one string. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class JooqTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    private static final Table<?> AUTHOR = DSL.table(DSL.name("author"));
    private static final Table<?> BOOK = DSL.table(DSL.name("book"));
    private static final Field<Integer> ID = DSL.field(DSL.name("author", "id"), Integer.class);
    private static final Field<Integer> WRITER = DSL.field(DSL.name("book", "writer"), Integer.class);
    private static final Field<String> TITLE = DSL.field(DSL.name("book", "title"), String.class);
    /** Two of these pass MySQL's default limit of 1024 bytes, so a query without its setting would be cut short. */
    private static final String FIRST = "a".repeat(600);

    private static final String SECOND = "b".repeat(600);

    static {
        System.setProperty("org.jooq.no-logo", "true");
        System.setProperty("org.jooq.no-tips", "true");
    }

    private final JdbcFlavor flavor;

    JooqTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private Setup setup() {
        return flavor.isPostgres() ? Setup.PLAIN : Setup.PLAIN.withUrlOptions("allowMultiQueries=true");
    }

    private static DSLContext jooq(Site site, DataSource pool) {
        return DSL.using(
                pool, site.either(site.isMariaDb() ? SQLDialect.MARIADB : SQLDialect.MYSQL, SQLDialect.POSTGRES));
    }

    private static void createBooks(Site site) throws SQLException {
        site.execute(
                "CREATE TABLE author (id INT PRIMARY KEY)",
                "CREATE TABLE book (writer INT, title VARCHAR(600))",
                "INSERT INTO author VALUES (1)",
                "INSERT INTO book VALUES (1, '" + FIRST + "'), (1, '" + SECOND + "')");
    }

    private static List<String> titlesByMultiset(DSLContext jooq) {
        return jooq.select(DSL.multiset(DSL.select(TITLE).from(BOOK).where(WRITER.eq(ID))))
                .from(AUTHOR)
                .fetchSingle()
                .value1()
                .sortAsc(0)
                .map(Record1::value1);
    }

    private static String titlesByGroupConcat(DSLContext jooq) {
        return jooq.select(DSL.groupConcat(TITLE).orderBy(TITLE).separator("+"))
                .from(BOOK)
                .fetchSingle()
                .value1();
    }

    @Test
    void multisetIsWholeAndCostsNoMoreThanASet() throws Exception {
        try (Site site = new Site(flavor)) {
            createBooks(site);
            Limit limit = site.either(Limit.TWO_MORE, Limit.SAME);
            assertAll(
                    () -> SHEET.assertWithin(
                            limit,
                            "jOOQ `multiset`",
                            site,
                            setup(),
                            pool -> turn -> assertThat(titlesByMultiset(jooq(site, pool)))
                                    .containsExactly(FIRST, SECOND)),
                    () -> SHEET.assertWithin(
                            limit,
                            "jOOQ `multiset`, in a transaction",
                            site,
                            setup(),
                            pool -> turn -> jooq(site, pool)
                                    .transaction(inside -> assertThat(titlesByMultiset(inside.dsl()))
                                            .containsExactly(FIRST, SECOND))));
        }
    }

    @Test
    void groupConcatIsWholeAndCostsNoMoreThanASet() throws Exception {
        try (Site site = new Site(flavor)) {
            createBooks(site);
            SHEET.assertWithin(
                    site.either(Limit.TWO_MORE, Limit.SAME),
                    "jOOQ `groupConcat`",
                    site,
                    setup(),
                    pool -> turn ->
                            assertThat(titlesByGroupConcat(jooq(site, pool))).isEqualTo(FIRST + "+" + SECOND));
        }
    }

    @Test
    void nestedTransactionRollsBackAlone() throws Exception {
        List<Integer> ids = BothPools.result(flavor, setup(), (site, pool) -> {
            createBooks(site);
            DSLContext jooq = jooq(site, pool);
            jooq.transaction(outer -> {
                outer.dsl()
                        .batch(outer.dsl().insertInto(AUTHOR, ID).values(0))
                        .bind(2)
                        .bind(3)
                        .execute();
                assertThatThrownBy(() -> outer.dsl().transaction(inner -> {
                            inner.dsl().insertInto(AUTHOR, ID).values(4).execute();
                            inner.dsl().insertInto(AUTHOR, ID).values(1).execute();
                        }))
                        .isInstanceOf(IntegrityConstraintViolationException.class);
                outer.dsl().insertInto(AUTHOR, ID).values(5).execute();
            });
            try (Cursor<Record1<Integer>> cursor =
                    jooq.select(ID).from(AUTHOR).orderBy(ID).fetchSize(2).fetchLazy()) {
                return cursor.stream().map(Record1::value1).toList();
            }
        });
        assertThat(ids).containsExactly(1, 2, 3, 5);
    }

    @Test
    void plainSqlResultKnowsItsColumnsAfterTheBorrow() throws Exception {
        String csv = BothPools.result(flavor, setup(), (site, pool) -> {
            createBooks(site);
            return jooq(site, pool).fetch("SELECT id AS n FROM author").formatCSV();
        });
        assertThat(csv).isEqualTo("n\n1\n");
    }
}
