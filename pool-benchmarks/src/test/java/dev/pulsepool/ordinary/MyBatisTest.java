package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Options;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.SelectKey;
import org.apache.ibatis.mapping.Environment;
import org.apache.ibatis.mapping.StatementType;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.ExecutorType;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;
import org.apache.ibatis.session.SqlSessionFactoryBuilder;
import org.apache.ibatis.transaction.jdbc.JdbcTransactionFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;

/** MyBatis with the idioms that its users write for each server. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class MyBatisTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    interface People {
        @Insert("INSERT INTO person (name) VALUES (#{name})")
        @Options(useGeneratedKeys = true, keyProperty = "id", keyColumn = "id")
        void insert(Map<String, Object> person);

        @Insert("INSERT INTO person (name) VALUES (#{name})")
        @SelectKey(
                databaseId = "mysql",
                statement = "SELECT LAST_INSERT_ID()",
                keyProperty = "id",
                before = false,
                resultType = int.class)
        @SelectKey(
                databaseId = "postgres",
                statement = "SELECT lastval()",
                keyProperty = "id",
                before = false,
                resultType = int.class)
        void insertAndSelectKey(Map<String, Object> person);

        @Select(databaseId = "mysql", value = "SELECT @r := @r + 1 FROM person, (SELECT @r := 0) AS start")
        @Select(databaseId = "postgres", value = "SELECT row_number() OVER () FROM person")
        List<Integer> ranks();

        @Select("{call twice(#{n}, #{doubled, mode=OUT, jdbcType=INTEGER})}")
        @Options(statementType = StatementType.CALLABLE)
        void twice(Map<String, Object> parameters);

        @Select("SELECT name FROM person ORDER BY id")
        List<String> names();
    }

    private final JdbcFlavor flavor;

    MyBatisTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private static SqlSessionFactory myBatis(Site site, DataSource pool) {
        Configuration configuration = new Configuration(new Environment("test", new JdbcTransactionFactory(), pool));
        configuration.setDatabaseId(site.either("mysql", "postgres"));
        configuration.addMapper(People.class);
        return new SqlSessionFactoryBuilder().build(configuration);
    }

    private static void createPeople(Site site) throws SQLException {
        site.execute(
                "CREATE TABLE person (id " + site.generatedKey() + ", name VARCHAR(20))",
                "INSERT INTO person (name) VALUES ('Ann'), ('Bob')");
    }

    private static Map<String, Object> person(String name) {
        return new HashMap<>(Map.of("name", name));
    }

    @Test
    void eachInsertLearnsItsOwnKey() throws Exception {
        List<Integer> keys = BothPools.result(flavor, (site, pool) -> {
            createPeople(site);
            SqlSessionFactory sessions = myBatis(site, pool);
            List<Map<String, Object>> people = new ArrayList<>();
            for (boolean autoCommit : List.of(true, false)) {
                try (SqlSession session = sessions.openSession(autoCommit)) {
                    Map<String, Object> first = person("Cy");
                    Map<String, Object> second = person("Di");
                    session.getMapper(People.class).insert(first);
                    session.getMapper(People.class).insertAndSelectKey(second);
                    session.commit();
                    people.addAll(List.of(first, second));
                }
            }
            return people.stream()
                    .map(person -> ((Number) person.get("id")).intValue())
                    .toList();
        });
        assertThat(keys).containsExactly(3, 4, 5, 6);
    }

    @Test
    void onlyCommittedSessionsLeaveRowsWhateverTheExecutor() throws Exception {
        List<String> names = BothPools.result(flavor, (site, pool) -> {
            createPeople(site);
            SqlSessionFactory sessions = myBatis(site, pool);
            for (ExecutorType executor : ExecutorType.values()) {
                try (SqlSession session = sessions.openSession(executor)) {
                    People people = session.getMapper(People.class);
                    people.insert(person(executor.name()));
                    session.commit();
                    people.insert(person("never committed"));
                    session.flushStatements();
                }
            }
            try (SqlSession session = sessions.openSession()) {
                return session.getMapper(People.class).names();
            }
        });
        assertThat(names).containsExactly("Ann", "Bob", "SIMPLE", "REUSE", "BATCH");
    }

    @Test
    void rankingByAVariableCostsNoMoreThanASet() throws Exception {
        try (Site site = new Site(flavor)) {
            createPeople(site);
            assertAll(Stream.of(true, false).map(autoCommit -> () -> {
                String name = "MyBatis ranking" + (autoCommit ? "" : ", in a transaction");
                SHEET.assertWithin(site.either(Limit.TWO_MORE, Limit.SAME), name, site, Setup.PLAIN, pool -> {
                    SqlSessionFactory sessions = myBatis(site, pool);
                    return turn -> {
                        try (SqlSession session = sessions.openSession(autoCommit)) {
                            assertThat(session.getMapper(People.class).ranks()).containsExactly(1, 2);
                        }
                    };
                });
            }));
        }
    }

    @Test
    void selectingAKeyCostsNothingExtra() throws Exception {
        try (Site site = new Site(flavor)) {
            createPeople(site);
            SHEET.assertWithin(Limit.SAME, "MyBatis `selectKey`", site, Setup.PLAIN, pool -> {
                SqlSessionFactory sessions = myBatis(site, pool);
                return turn -> {
                    try (SqlSession session = sessions.openSession()) {
                        Map<String, Object> person = person("Cy");
                        session.getMapper(People.class).insertAndSelectKey(person);
                        session.commit();
                        assertThat((Integer) person.get("id")).isGreaterThan(2);
                    }
                };
            });
        }
    }

    @Test
    void callableStatementCostsNoMoreThanACall() throws Exception {
        try (Site site = new Site(flavor)) {
            site.createTwice();
            SHEET.assertWithin(Limit.TWO_MORE, "MyBatis call with an OUT parameter", site, site.forCalls(), pool -> {
                SqlSessionFactory sessions = myBatis(site, pool);
                return turn -> {
                    try (SqlSession session = sessions.openSession(true)) {
                        Map<String, Object> parameters = new HashMap<>(Map.of("n", turn));
                        session.getMapper(People.class).twice(parameters);
                        assertThat(parameters).containsEntry("doubled", 2 * turn);
                    }
                };
            });
        }
    }
}
