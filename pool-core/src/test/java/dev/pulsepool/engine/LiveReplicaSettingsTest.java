package dev.pulsepool.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.pulsepool.PoolConfigurationException;
import dev.pulsepool.settings.PoolSettings;
import dev.pulsepool.settings.ReplicaSettings;
import dev.pulsepool.settings.SettingValues;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LiveReplicaSettingsTest {
    private final PoolSettings present = new SettingValues()
            .put("url", "jdbc:x:primary")
            .put("password", "old")
            .put("initial-size", 9)
            .put("replicas.a.url", "jdbc:x:a")
            .put("replicas.b", Map.of("url", "jdbc:x:b", "max-size", 8, "initial-size", 8, "init-sql", "SET a=1"))
            .resolve();

    @Test
    void replicasFollowThePoolWhereTheyHaveNoValueOfTheirOwn() {
        List<ReplicaSettings> replicas =
                ReplicaSettings.of(LiveSettings.change(present, Map.of("password", "new", "max-size", 2)));
        assertThat(replicas).extracting(r -> r.settings().password()).containsExactly("new", "new");
        assertThat(replicas).extracting(r -> r.settings().maxSize()).containsExactly(2, 8);
    }

    @Test
    void routingAWeightAndAReplicasLiveKeysChange() {
        PoolSettings changed = LiveSettings.change(
                present,
                Map.of(
                        "routing.max-lag",
                        "1s",
                        "routing.wait",
                        "0",
                        "routing.fallback",
                        false,
                        "replicas.b.weight",
                        4,
                        "replicas.b.maxSize",
                        2,
                        "replicas.b.password",
                        "its own"));
        ReplicaSettings b = ReplicaSettings.of(changed).get(1);
        assertThat(changed.routingMaxLag()).hasSeconds(1);
        assertThat(changed.routingWait()).isZero();
        assertThat(changed.routingFallback()).isFalse();
        assertThat(b.weight()).isEqualTo(4);
        assertThat(b.settings().maxSize()).isEqualTo(2);
        assertThat(b.settings().password()).isEqualTo("its own");
    }

    @Test
    void theSameValuesAgainChangeNothing() {
        assertThat(LiveSettings.change(present, Map.of("replicas", present.replicas()))
                        .replicas())
                .isEqualTo(present.replicas());
    }

    @ParameterizedTest
    @CsvSource({
        "replicas.c.url, jdbc:x:c, replicas cannot be added or removed while the pool runs",
        "replicas.a, , replicas cannot be added or removed while the pool runs",
        "replicas, , replicas cannot be added or removed while the pool runs",
        "replicas.a.url, jdbc:x:c, replicas.a.url cannot change while the pool runs",
        "replicas.b.init-sql, SET a=2, replicas.b.init-sql cannot change while the pool runs",
        "replicas.b.initial-size, 1, replicas.b.initial-size cannot change while the pool runs",
        "routing.consistency, any, routing.consistency cannot change while the pool runs"
    })
    void theRestIsRefused(String key, String value, String message) {
        assertThatThrownBy(() -> LiveSettings.change(present, Collections.singletonMap(key, value)))
                .isInstanceOf(PoolConfigurationException.class)
                .hasMessageContaining(message);
    }
}
