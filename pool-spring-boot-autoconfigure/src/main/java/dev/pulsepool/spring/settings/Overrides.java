package dev.pulsepool.spring.settings;

import dev.pulsepool.settings.Inherited;
import dev.pulsepool.settings.Key;
import dev.pulsepool.settings.Setting;
import dev.pulsepool.settings.SettingType;
import dev.pulsepool.settings.SettingValues;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Finds our keys that change what the former pool's keys say. The application may have meant them for an executor. */
final class Overrides {

    private Overrides() {}

    /** Compares effects, since a key can also move another setting, as max-idle raises max-size. */
    static List<String> of(Prefix prefix, Map<String, Object> own, Inherited inherited) {
        if (inherited.values().isEmpty()) {
            return List.of();
        }
        List<Setting> stated = inherited.values().keySet().stream()
                .map(Key::parse)
                .filter(Objects::nonNull)
                .map(Key::setting)
                .filter(setting -> setting.type() != SettingType.MAP)
                .distinct()
                .toList();
        SettingValues former = new SettingValues().put(Inherited.KEY, inherited);
        List<String> lines = new ArrayList<>();
        own.forEach((key, value) -> {
            SettingValues changed = former.copy().put(key, value);
            Key parsed = Key.parse(key);
            Object entry =
                    parsed != null && parsed.part() != null ? inherited.values().get(key) : null;
            if ((entry != null && !entry.equals(value))
                    || stated.stream()
                            .anyMatch(setting -> !Objects.equals(former.peek(setting), changed.peek(setting)))) {
                lines.add(prefix.key(key) + " overrides what " + inherited.origin() + "'s keys say. If it is the"
                        + " application's own key, move the pool's keys with pulse.prefix; otherwise keep only one.");
            }
        });
        return lines;
    }
}
