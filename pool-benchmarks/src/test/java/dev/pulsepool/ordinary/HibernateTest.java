package dev.pulsepool.ordinary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.ordinary.Entities.Animal;
import dev.pulsepool.ordinary.Entities.Document;
import dev.pulsepool.ordinary.Entities.Dog;
import dev.pulsepool.ordinary.Entities.Note;
import dev.pulsepool.testkit.EachFlavor;
import dev.pulsepool.testkit.JdbcFlavor;
import jakarta.persistence.LockModeType;
import jakarta.persistence.OptimisticLockException;
import jakarta.persistence.ParameterMode;
import jakarta.persistence.StoredProcedureQuery;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import javax.sql.DataSource;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;

/** Hibernate, with the tables that it makes itself. */
@Tag("long")
@ParameterizedClass
@EachFlavor
class HibernateTest {
    @RegisterExtension
    static final CostSheet SHEET = new CostSheet();

    private static final Setup TWO = Setup.PLAIN.withSize(2);

    private interface Turn {
        void run(Session session, int turn);
    }

    private final JdbcFlavor flavor;

    HibernateTest(JdbcFlavor flavor) {
        this.flavor = flavor;
    }

    private SessionFactory hibernate(DataSource pool, Class<?>... entities) {
        return hibernate(
                Map.of("jakarta.persistence.nonJtaDataSource", pool, "hibernate.hbm2ddl.auto", "create"), entities);
    }

    private SessionFactory hibernate(Map<String, Object> settings, Class<?>... entities) {
        Configuration configuration =
                new Configuration().addAnnotatedClasses(entities).setProperty("hibernate.jdbc.batch_size", 20);
        configuration.getProperties().putAll(settings);
        if (flavor == JdbcFlavor.CONNECTOR_J) {
            // Hibernate cannot detect it: Connector/J's query for keywords fails on MariaDB.
            configuration.setProperty("hibernate.dialect", "org.hibernate.dialect.MariaDBDialect");
        }
        return configuration.buildSessionFactory();
    }

    private static WireMeter.Borrow transactions(SessionFactory sessions, Turn work) {
        return new WireMeter.Borrow() {
            @Override
            public void run(int turn) {
                sessions.inTransaction(session -> work.run(session, turn));
            }

            @Override
            public void close() {
                sessions.close();
            }
        };
    }

    private static List<String> notes(Session session) {
        return session.createSelectionQuery("select text from note order by id", String.class)
                .list();
    }

    @Test
    void entitiesAreCreatedChangedAndRemoved() throws Exception {
        List<String> notes = BothPools.result(flavor, (site, pool) -> {
            try (SessionFactory sessions = hibernate(pool, Note.class)) {
                Note kept = new Note("first");
                Note removed = new Note("second");
                sessions.inTransaction(session -> List.of(kept, removed).forEach(session::persist));
                sessions.inTransaction(session -> {
                    session.find(Note.class, kept.id, LockModeType.PESSIMISTIC_WRITE).text = "changed";
                    session.remove(session.find(Note.class, removed.id));
                });
                assertThatThrownBy(() -> sessions.inTransaction(session -> {
                            session.persist(new Note("rolled back"));
                            session.merge(kept);
                        }))
                        .isInstanceOf(OptimisticLockException.class);
                return sessions.fromSession(HibernateTest::notes);
            }
        });
        assertThat(notes).containsExactly("changed");
    }

    @Test
    void batchesAndBulkStatementsReachEveryTableOfAnEntity() throws Exception {
        List<Long> totals = BothPools.result(flavor, TWO, (site, pool) -> {
            try (SessionFactory sessions = hibernate(pool, Animal.class, Dog.class)) {
                sessions.inTransaction(session -> {
                    for (int age = 0; age < 120; age++) {
                        Dog dog = new Dog();
                        dog.age = age;
                        session.persist(dog);
                    }
                });
                for (String bulk : List.of(
                        "update dog set tricks = 2, age = 0 where age < 100",
                        "delete from dog where tricks = 0 and age > 100")) {
                    sessions.inTransaction(
                            session -> session.createMutationQuery(bulk).executeUpdate());
                }
                return sessions.fromSession(session -> List.of(
                        session.createSelectionQuery("select count(*), sum(age), sum(tricks) from dog", Long[].class)
                                .getSingleResult()));
            }
        });
        assertThat(totals).containsExactly(101L, 100L, 200L);
    }

    @Test
    void bulkUpdateOnJoinedInheritanceCostsNoMoreThanATemporaryTable() throws Exception {
        try (Site site = new Site(flavor)) {
            // On PostgreSQL, Hibernate needs no temporary table.
            Limit limit = site.either(Limit.TWO_MORE, Limit.SAME);
            SHEET.assertWithin(limit, "Hibernate bulk update on joined inheritance", site, Setup.PLAIN, pool -> {
                SessionFactory sessions = hibernate(pool, Animal.class, Dog.class);
                site.execute(
                        "INSERT INTO animal (id, age) VALUES (1, 0)", "INSERT INTO dog (id, tricks) VALUES (1, 0)");
                return transactions(
                        sessions,
                        (session, turn) -> assertThat(session.createMutationQuery(
                                                "update dog set age = age + 1, tricks = tricks + 1 where age >= 0")
                                        .executeUpdate())
                                .isEqualTo(1));
            });
        }
    }

    @Test
    void storedProcedureCostsNoMoreThanACall() throws Exception {
        try (Site site = new Site(flavor)) {
            site.createTwice();
            Setup setup = site.forCalls();
            SHEET.assertWithin(
                    Limit.TWO_MORE,
                    "Hibernate stored procedure",
                    site,
                    setup,
                    pool -> transactions(hibernate(pool, Note.class), (session, turn) -> {
                        StoredProcedureQuery call = session.createStoredProcedureQuery("twice")
                                .registerStoredProcedureParameter(1, Integer.class, ParameterMode.IN)
                                .registerStoredProcedureParameter(2, Integer.class, ParameterMode.OUT)
                                .setParameter(1, turn);
                        call.execute();
                        assertThat(call.getOutputParameterValue(2)).isEqualTo(2 * turn);
                    }));
        }
    }

    @Test
    void largeObjectsAreWrittenAndReadInTransactions() throws Exception {
        String text = "0123456789".repeat(10_000);
        List<String> read = BothPools.result(flavor, (site, pool) -> {
            try (SessionFactory sessions = hibernate(pool, Document.class)) {
                sessions.inTransaction(session -> {
                    Document document = new Document();
                    document.picture = Hibernate.getLobHelper().createBlob(text.getBytes(StandardCharsets.UTF_8));
                    document.story = Hibernate.getLobHelper().createClob(text);
                    document.summary = text;
                    session.persist(document);
                });
                try (Session session = sessions.openSession()) {
                    session.beginTransaction();
                    Document document = session.find(Document.class, 0);
                    StringWriter story = new StringWriter();
                    document.story.getCharacterStream().transferTo(story);
                    byte[] picture = document.picture.getBinaryStream().readAllBytes();
                    session.getTransaction().commit();
                    return List.of(new String(picture, StandardCharsets.UTF_8), story.toString(), document.summary);
                }
            }
        });
        assertThat(read).hasSize(3).allMatch(text::equals);
    }

    @Test
    void detachedBlobMergesOrIsRefusedAsALargeObject() throws Exception {
        BothPools.Program<String> merge = (site, pool) -> {
            try (SessionFactory sessions = hibernate(pool, Document.class)) {
                Document stored = new Document();
                stored.picture = Hibernate.getLobHelper().createBlob(new byte[] {1, 2, 3});
                sessions.inTransaction(session -> session.persist(stored));
                Document detached = sessions.fromTransaction(session -> session.find(Document.class, 0));
                detached.summary = "merged";
                sessions.inTransaction(session -> session.merge(detached));
                return sessions.fromTransaction(session -> session.find(Document.class, 0).summary);
            }
        };
        if (flavor.isPostgres()) {
            // There the Blob is read over the connection that loaded it, which may be another borrower's by now.
            assertThat(BothPools.control(() -> BothPools.run(Pool.HIKARI, flavor, Setup.PLAIN, merge)))
                    .isEqualTo("merged");
            assertThatThrownBy(() -> BothPools.run(Pool.PULSE, flavor, Setup.PLAIN, merge))
                    .rootCause()
                    .message()
                    .containsIgnoringCase("large object");
        } else {
            assertThat(BothPools.result(flavor, merge)).isEqualTo("merged");
        }
    }

    @Test
    void eachTenantSeesOnlyItsOwnSchema() throws Exception {
        List<List<String>> notes = BothPools.result(flavor, (site, pool) -> {
            List<String> tenants = List.of(site.createSchema("ann"), site.createSchema("bob"));
            for (String tenant : tenants) {
                site.execute("CREATE TABLE " + tenant + ".note (id " + site.generatedKey()
                        + ", version INT, text VARCHAR(20))");
            }
            try (SessionFactory sessions = hibernate(
                    Map.of("hibernate.multi_tenant_connection_provider", new SchemaPerTenant(site, pool)),
                    Note.class)) {
                Function<Object, Session> open = tenant ->
                        sessions.withOptions().tenantIdentifier(tenant).openSession();
                for (int turn = 0; turn < 4; turn++) {
                    Note note = new Note("note " + turn);
                    try (Session session = open.apply(tenants.get(turn % 2))) {
                        session.inTransaction(transaction -> session.persist(note));
                    }
                }
                List<List<String>> seen = new ArrayList<>();
                for (String tenant : tenants) {
                    try (Session session = open.apply(tenant)) {
                        seen.add(notes(session));
                    }
                }
                return seen;
            }
        });
        assertThat(notes).containsExactly(List.of("note 0", "note 2"), List.of("note 1", "note 3"));
    }
}
