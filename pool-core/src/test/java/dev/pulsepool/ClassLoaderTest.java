package dev.pulsepool;

import static dev.pulsepool.Databases.execute;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.pulsepool.testkit.FakeDatabase;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.sql.Connection;
import java.util.Properties;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class ClassLoaderTest {
    @Test
    void closedPoolLetsItsClassLoaderBeCollected() throws Exception {
        // A fresh JVM, where the pool would be the one to start any shared thread of the JDK. The JDK's caches hold
        // classes softly, which is no leak.
        ChildJvm.run(ClassLoaderTest.class, "-XX:SoftRefLRUPolicyMSPerMB=0");
    }

    public static void main(String[] args) throws Exception {
        try (FakeDatabase database = new FakeDatabase()) {
            WeakReference<ClassLoader> loader = useOnceInOwnLoader(database);
            await().atMost(ofSeconds(20)).until(() -> {
                System.gc();
                return loader.get() == null;
            });
        }
    }

    private static WeakReference<ClassLoader> useOnceInOwnLoader(FakeDatabase database) throws Exception {
        URL[] poolClasses = {
            PulseDataSource.class.getProtectionDomain().getCodeSource().getLocation()
        };
        try (URLClassLoader loader = new URLClassLoader(poolClasses, ClassLoaderTest.class.getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                synchronized (getClassLoadingLock(name)) {
                    if (findResource(name.replace('.', '/') + ".class") == null) {
                        return super.loadClass(name, resolve);
                    }
                    Class<?> loaded = findLoadedClass(name);
                    return loaded != null ? loaded : findClass(name);
                }
            }
        }) {
            Properties properties = new Properties();
            properties.setProperty("url", database.url());
            Object pool = loader.loadClass(PulseDataSource.class.getName())
                    .getConstructor(Properties.class)
                    .newInstance(properties);
            assertThat(pool.getClass().getClassLoader()).isSameAs(loader);
            try (AutoCloseable closing = (AutoCloseable) pool;
                    Connection connection = ((DataSource) closing).getConnection()) {
                connection.setAutoCommit(false);
                execute(connection, "UPDATE t");
            }
            return new WeakReference<>(loader);
        }
    }
}
