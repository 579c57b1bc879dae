package dev.pulsepool.shaded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.pagehelper.Page;
import com.github.pagehelper.PageHelper;
import com.github.pagehelper.PageInterceptor;
import dev.pulsepool.PulseDataSource;
import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.foreign.ForeignPool;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.mapping.Environment;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactoryBuilder;
import org.apache.ibatis.transaction.jdbc.JdbcTransactionFactory;
import org.junit.jupiter.api.Test;

class ShadedParserTest {

    interface Numbers {
        @Select("SELECT n FROM numbers WHERE n > 1 ORDER BY n")
        List<Integer> aboveOne();
    }

    private static URL jarOf(String className) {
        try {
            return Class.forName(className)
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation();
        } catch (ClassNotFoundException e) {
            throw new AssertionError(e);
        }
    }

    @Test
    void theWallWorksBesidePageHelperAndItsOlderParser() throws Exception {
        assertThat(jarOf("net.sf.jsqlparser.parser.CCJSqlParser").getPath()).endsWith("jsqlparser-4.7.jar");
        try (PulseDataSource pool = PulseDataSource.builder()
                .url("jdbc:h2:mem:pages")
                .set(Inherited.KEY, ForeignPool.DRUID.translate("", Map.of("filters", "stat,wall")))
                .sqlGuardUnparsable("block")
                .build()) {
            Configuration myBatis = new Configuration(new Environment("test", new JdbcTransactionFactory(), pool));
            PageInterceptor pages = new PageInterceptor();
            pages.setProperties(new Properties());
            myBatis.addInterceptor(pages);
            myBatis.addMapper(Numbers.class);
            try (SqlSession session =
                            new SqlSessionFactoryBuilder().build(myBatis).openSession();
                    Connection connection = pool.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.execute("CREATE TABLE numbers AS SELECT x n FROM SYSTEM_RANGE(1, 9)");

                Page<Integer> page =
                        PageHelper.startPage(2, 3).doSelectPage(session.getMapper(Numbers.class)::aboveOne);

                assertThat(page.getResult()).containsExactly(5, 6, 7);
                assertThat(page.getTotal()).isEqualTo(8);
                // PageHelper drops the ORDER BY from its count only if its own parser works.
                assertThat(pool.statements())
                        .anyMatch(each -> each.sql().equals("SELECT count(?) FROM numbers WHERE n > ?"));
                assertThatThrownBy(() -> statement.execute("SELECT n FROM numbers WHERE n = 1 OR 1=1"))
                        .hasMessageContaining("sql.guard.always-true");
                assertThatThrownBy(() -> statement.execute("SELECT FROM WHERE ("))
                        .hasMessageContaining("sql.guard.unparsable");
            }
        }
    }

    @Test
    void theOlderParserAloneStopsTheStartAndNamesThisArtifact() throws Exception {
        URL[] path = Stream.of(
                        PulseDataSource.class.getName(),
                        "org.slf4j.Logger",
                        "org.h2.Driver",
                        "net.sf.jsqlparser.parser.CCJSqlParser")
                .map(ShadedParserTest::jarOf)
                .toArray(URL[]::new);
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            Class<?> type = loader.loadClass(PulseDataSource.class.getName());
            try (AutoCloseable pool = (AutoCloseable) type.getConstructor().newInstance()) {
                type.getMethod("setUrl", String.class).invoke(pool, "jdbc:h2:mem:");
                Stream.of(type.getMethods())
                        .filter(method -> method.getName().equals("setSqlGuardEnabled"))
                        .findFirst()
                        .orElseThrow()
                        .invoke(pool, true);

                assertThatThrownBy(((DataSource) pool)::getConnection)
                        .hasMessageContaining("dev.pulsepool:pool-sql-parser");
            }
        }
    }

    @Test
    void theJarKeepsToItsOwnPackagesAndCarriesTheLicence() throws Exception {
        URL jar = jarOf("dev.pulsepool.parser.Grammar");
        ModuleDescriptor module = ModuleFinder.of(Path.of(jar.toURI()))
                .find("dev.pulsepool.parser")
                .orElseThrow()
                .descriptor();

        assertThat(module.packages()).isNotEmpty().allMatch(name -> name.startsWith("dev.pulsepool.parser"));
        try (URLClassLoader alone = new URLClassLoader(new URL[] {jar}, null)) {
            assertThat(alone.findResource("META-INF/NOTICE")).isNotNull();
            assertThat(alone.findResource("META-INF/LICENSE")).isNotNull();
        }
    }
}
