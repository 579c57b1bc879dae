package dev.pulsepool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.SettingValues;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GeneratedSettingsTest {
    public static final class Bean extends SettingProperties {
        private final SettingValues values = new SettingValues();

        @Override
        void write(Setting setting, Object value) {
            values.put(setting, value);
        }

        @Override
        Object read(Setting setting) {
            return values.peek(setting);
        }
    }

    public static final class Builder extends SettingsBuilder<Builder> {
        @Override
        Builder self() {
            return this;
        }
    }

    @ParameterizedTest
    @EnumSource
    void beanPropertyReachesItsOwnAccessor(Setting setting) throws Exception {
        Bean bean = new Bean();
        PropertyDescriptor property = Arrays.stream(
                        Introspector.getBeanInfo(Bean.class).getPropertyDescriptors())
                .filter(candidate -> Setting.find(candidate.getName()) == setting)
                .findFirst()
                .orElseThrow();
        Object value = unlikeTheDefault(setting);
        Object written = setting.type() == SettingType.ISOLATION ? setting.format(value) : value;

        property.getWriteMethod().invoke(bean, written);

        assertThat(property.getReadMethod().invoke(bean)).isEqualTo(written);
        assertThat(PoolSettings.class.getMethod(property.getName()).invoke(bean.values.resolve()))
                .isEqualTo(value);
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "REPLICAS")
    void builderMethodSetsItsOwnSetting(Setting setting) throws Exception {
        Builder builder = new Builder();
        Object value = unlikeTheDefault(setting);
        Method method = Arrays.stream(Builder.class.getMethods())
                .filter(candidate -> Setting.find(candidate.getName()) == setting && takes(candidate, value))
                .findFirst()
                .orElseThrow();

        assertThat(method.invoke(builder, value)).isSameAs(builder);
        assertThat(builder.values.resolve().get(setting)).isEqualTo(value);
    }

    @Test
    void nestedViewsWriteThroughToTheBean() {
        Bean bean = new Bean();
        bean.getHeartbeat().setPeriod(Duration.ofMillis(50));
        bean.setAlternateUsersMaxSizePerUser(3);
        assertThat(bean.getHeartbeatPeriod()).hasMillis(50);
        assertThat(bean.getAlternateUsers().getMaxSizePerUser()).isEqualTo(3);
        assertThat(bean.getHeartbeat()).isSameAs(bean.getHeartbeat());
    }

    @Test
    void builderCollectsEntriesAndTakesVarargs() {
        PoolSettings settings = new Builder()
                .driverProperty("useSSL", false)
                .driverProperties(Map.of("a[0]", "b"))
                .sessionVariable("time_zone", "+00:00")
                .initSql("SET a=1", "SET b=2")
                .fatalErrorCodes(1290, 1836)
                .set("max_size", "3")
                .values
                .resolve();
        assertThat(settings.driverProperties()).isEqualTo(Map.of("useSSL", "false", "a[0]", "b"));
        assertThat(settings.sessionVariables()).isEqualTo(Map.of("time_zone", "+00:00"));
        assertThat(settings.initSql()).containsExactly("SET a=1", "SET b=2");
        assertThat(settings.fatalErrorCodes()).containsExactly(1290, 1836);
        assertThat(settings.maxSize()).isEqualTo(3);
    }

    @Test
    void builderTakesAReplicaByItsUrlOrItsSettings() {
        Builder builder = new Builder()
                .replica("a", "jdbc:x:a")
                .replica("a", Map.of("maxSize", 3))
                .replica("b", Map.of("url", "jdbc:x:b", "weight", 2));
        assertThat(builder.values.resolve().replicas())
                .isEqualTo(Map.of("a.url", "jdbc:x:a", "a.max-size", "3", "b.url", "jdbc:x:b", "b.weight", "2"));
        assertThatThrownBy(builder.replica("c", Map.of()).values::resolve)
                .hasMessageContaining("replicas.c.url is not set");
    }

    private static boolean takes(Method method, Object value) {
        Class<?> type = method.getParameterTypes()[0];
        return type.isPrimitive() || type.isInstance(value);
    }

    private static Object unlikeTheDefault(Setting setting) {
        return switch (setting.type()) {
            case TEXT -> "text";
            case CHOICE -> setting.allowed().substring(setting.allowed().lastIndexOf(' ') + 1);
            case BOOLEAN -> !(boolean) setting.defaultValue();
            case INTEGER -> setting == Setting.SQL_STATISTICS_MAX_BYTES ? 777_777 : 7;
            case DURATION -> Duration.ofMillis(77);
            case ISOLATION -> Connection.TRANSACTION_SERIALIZABLE;
            case STATEMENTS, SQL_STATES, NAMES ->
                List.of(setting == Setting.SQL_GUARD_DENIED_STATEMENTS ? "drop" : "AB");
            case INTEGERS -> List.of(7);
            case MAP -> Map.of(setting == Setting.REPLICAS ? "a.url" : "a", "b");
        };
    }
}
